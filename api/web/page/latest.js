/** Runs one task at a time: starting another aborts the one before, and silences its failure. */
export class Latest {
  #controller = new AbortController();

  abort() {
    this.#controller.abort();
  }

  /**
   * @param {(signal: AbortSignal) => Promise<void>} task
   * @param {(error: unknown) => void} onError
   */
  async run(task, onError) {
    this.abort();
    this.#controller = new AbortController();
    const { signal } = this.#controller;
    try {
      await task(signal);
    } catch (error) {
      if (!signal.aborted) onError(error);
    }
  }
}

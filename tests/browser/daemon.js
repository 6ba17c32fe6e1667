// Starts the real binary, with an empty store.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

export async function startDaemon({ token } = {}) {
  const binary = process.env.ORTHOBALL_TEST_BINARY ?? 'build/orthoball';
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('ORTHOBALL_'));
  const env = { ...Object.fromEntries(inherited), ORTHOBALL_TOKEN: token };
  const child = spawn(binary, ['--port', '0', '--store', 'memory'], { env });
  let log = '';
  child.stderr.on('data', (text) => (log = (log + text).slice(-4000)));
  const exited = once(child, 'exit');
  const [line] = await Promise.race([once(createInterface(child.stdout), 'line'), exited]);
  const url = String(line).match(/http\S+/)?.[0];
  if (!url) throw new Error(`The daemon did not start: ${log}`);

  async function call(path, json) {
    const headers = token ? { Authorization: `Bearer ${token}` } : {};
    const post = json && { method: 'POST', body: JSON.stringify(json) };
    return (await fetch(`${url}/v1/${path}`, { headers, ...post })).json();
  }

  return {
    url,
    call,
    storedIds: async () => (await call('models')).models.map(({ id }) => id),
    async stop() {
      child.kill();
      const [status] = await exited;
      if (status !== 0) throw new Error(`The daemon ended with ${status}: ${log}`);
    },
  };
}

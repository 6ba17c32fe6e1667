// Assertions that the tests share.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual, promisify } from 'node:util';

export function assertClose(actual, expected, tolerance = 1e-9) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not ${expected}`);
}

/** Every value of a heat map or a surface must be `truth` at its place. */
export function assertPlots({ x, y, z }, truth, tolerance) {
  const cells = z
    .flatMap((row, i) => row.map((value, j) => [value, x[i][j] ?? x[j], y[i][j] ?? y[i]]))
    .filter(([value]) => value !== null);
  assert.ok(cells.length > 100);
  for (const [value, ...place] of cells) assertClose(value, truth(...place), tolerance);
}

export async function assertEventually(read, expected) {
  for (let tries = 0; tries < 300 && !isDeepStrictEqual(await read(), expected); tries++) {
    await sleep(100);
  }
  assert.deepEqual(await read(), expected);
}

/** Runs a command in a new folder that holds `files`, and returns what it prints. */
export async function shell(command, { files = {}, env = {} } = {}) {
  const cwd = await mkdtemp(join(tmpdir(), 'orthoball-page-'));
  try {
    for (const [name, content] of Object.entries(files)) await writeFile(join(cwd, name), content);
    const options = { cwd, env: { PATH: process.env.PATH, ...env }, maxBuffer: 1 << 26 };
    return (await promisify(execFile)('sh', ['-c', command], options)).stdout;
  } finally {
    await rm(cwd, { recursive: true });
  }
}

/** Runs the curl command that is shown inside `selector`, and returns its reply. */
export async function runShown(page, selector, options) {
  return JSON.parse(
    await shell(await page.locator(`${selector} .command code`).textContent(), options),
  );
}

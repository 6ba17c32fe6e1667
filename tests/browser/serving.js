// How the page's files are built and sent.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdir, readFile } from 'node:fs/promises';
import { get } from 'node:http';
import { extname } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { shell } from './checks.js';

const TYPES = {
  '.html': 'text/html',
  '.css': 'text/css',
  '.js': 'text/javascript',
  '.svg': 'image/svg+xml',
};

/** Unlike fetch, this neither asks for gzip nor undoes it. */
async function request(url, headers = {}) {
  const [reply] = await once(get(url, { headers }), 'response');
  return { status: reply.statusCode, headers: reply.headers, body: await buffer(reply) };
}

export async function everyFileArrivesWholeWithAndWithoutGzip({ start }) {
  const { url } = await start();
  for (const name of (await readdir('api/web/page')).filter((name) => TYPES[extname(name)])) {
    const source = await readFile(
      `${name.startsWith('plotly.') ? 'build/web' : 'api/web/page'}/${name}`,
    );
    const plain = await request(`${url}/page/${name}`);
    const packed = await request(`${url}/page/${name}`, { 'Accept-Encoding': 'br, GZIP;q=0.5' });
    assert.ok(plain.body.equals(source) && gunzipSync(packed.body).equals(source), name);
    assert.equal(plain.headers['content-type'].split(';')[0], TYPES[extname(name)]);
    assert.equal(packed.headers['content-encoding'], 'gzip');
    assert.notEqual(plain.headers.etag, packed.headers.etag);
  }
  for (const refusal of ['gzip;q=0', 'br, gzip ; q=0.0', 'identity', 'gzipped', ',']) {
    const { headers } = await request(url, { 'Accept-Encoding': refusal });
    assert.equal(headers['content-encoding'], undefined, refusal);
  }
  assert.equal((await request(`${url}/page/main`)).status, 404);
}

export async function thePageHasAStrictPolicyAndAnETag({ start }) {
  const { url } = await start();
  const { headers } = await request(url);
  assert.match(
    headers['content-security-policy'],
    /^default-src 'none'; .*frame-ancestors 'none'$/,
  );
  assert.doesNotMatch(headers['content-security-policy'], /unsafe-inline|unsafe-eval/);
  assert.match(headers.vary, /Accept-Encoding/);
  assert.equal((await request(url, { 'If-None-Match': headers.etag })).status, 304);
}

export async function withoutNpmTheBuildGoesOnAndTriesAgain() {
  const make = 'make -s -C "$ROOT" NPM=false PAGE_BUILD="$PWD" "$PWD/page.archive" 2>&1';
  const command = `${make} && ${make} && grep -ac 'plotly.js [0-9]' page.archive`;
  const output = await shell(command, { env: { ROOT: process.cwd() } });
  assert.equal(output.match(/Plotly could not be fetched/g).length, 2);
  assert.match(output, /\n1\n$/);
}

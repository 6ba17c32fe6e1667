// Calls the API. It uses XMLHttpRequest, since fetch cannot report the progress of an upload.
import { askForToken, authorization } from './token.js';

/** @typedef {{signal?: AbortSignal, onUpload?: (fraction: number) => void}} Control */

export class ApiError extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/**
 * @param {string} id
 * @param {string} [view] such as "grid"
 */
export function modelPath(id, view) {
  return `v1/models/${encodeURIComponent(id)}${view ? `/${view}` : ''}`;
}

/** @param {ApiRequest} request */
export function urlOf({ path, query = {} }) {
  /** @param {unknown} value */
  const encode = (value) =>
    encodeURIComponent(String(value)).replace(/%2C|%3A/g, decodeURIComponent);
  const url = new URL(path, document.baseURI);
  url.search = Object.entries(query)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${encode(value)}`)
    .join('&');
  return url.href;
}

/**
 * Options go in a JSON body, but in the query string when the body is a file.
 * @param {ApiRequest} request
 * @param {Options} options
 * @returns {ApiRequest}
 */
export function withOptions(request, options) {
  const place = request.json ? 'json' : 'query';
  return { ...request, [place]: { ...request[place], ...options } };
}

/**
 * @param {ApiRequest} request
 * @param {Record<string, string>} headers
 * @param {Control} control
 * @returns {Promise<XMLHttpRequest>}
 */
function exchange(request, headers, { signal, onUpload }) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const body = request.file ?? (request.json && JSON.stringify(request.json));
    const xhr = new XMLHttpRequest();
    xhr.open(request.method ?? (body ? 'POST' : 'GET'), urlOf(request));
    xhr.responseType = 'blob';
    for (const [name, value] of Object.entries(headers)) xhr.setRequestHeader(name, value);
    if (onUpload) xhr.upload.onprogress = ({ loaded, total }) => onUpload(loaded / total);
    const abort = () => xhr.abort();
    signal?.addEventListener('abort', abort);
    xhr.onloadend = () => {
      signal?.removeEventListener('abort', abort);
      const hint = request.file ? ', and choose the file again if it has changed' : '';
      if (xhr.status) resolve(xhr);
      else
        reject(new ApiError({ detail: `The server did not answer. Check that it runs${hint}.` }));
    };
    xhr.send(body);
  });
}

/**
 * A proxy's refusal is not in the API's form.
 * @param {XMLHttpRequest} reply
 * @returns {Promise<Problem>}
 */
async function problemOf(reply) {
  const { status, statusText } = reply;
  return reply.getResponseHeader('Content-Type') === 'application/problem+json'
    ? JSON.parse(await reply.response.text())
    : { status, detail: `The server answered ${status} ${statusText}.` };
}

/**
 * Resolves to the reply's JSON, or to a Blob if the request has `saveAs`. It always rejects once
 * the signal has aborted, so that a stale reply cannot reach the page.
 * @param {ApiRequest} request
 * @param {Control} [control]
 * @returns {Promise<any>}
 */
export async function send(request, control = {}) {
  const headers = authorization();
  const reply = await exchange(request, headers, control);
  if (reply.status === 401) {
    const renewed = authorization().Authorization;
    if ((renewed && renewed !== headers.Authorization) || (await askForToken())) {
      return send(request, control);
    }
  }
  if (reply.status >= 400) throw new ApiError(await problemOf(reply));
  const content = request.saveAs
    ? reply.response
    : JSON.parse((await reply.response.text()) || 'null');
  control.signal?.throwIfAborted();
  return content;
}

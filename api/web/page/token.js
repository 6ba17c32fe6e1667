// The bearer token: asked for when the server wants one, and kept for this tab only.
import { ask, byId } from './dom.js';

const KEY = 'orthoball-token';

/** @type {Promise<boolean> | null} */
let asking = null;

/** @returns {Record<string, string>} */
export function authorization() {
  const token = sessionStorage.getItem(KEY);
  return token ? { Authorization: `Bearer ${token}` } : {};
}

async function prompt() {
  const input = byId('token', HTMLInputElement);
  byId('token-error', HTMLElement).hidden = !sessionStorage.getItem(KEY);
  sessionStorage.removeItem(KEY);
  const given = await ask(byId('token-dialog', HTMLDialogElement));
  if (given) sessionStorage.setItem(KEY, input.value.trim());
  input.value = '';
  asking = null;
  return given;
}

/** Resolves to whether a token was given. Requests that are refused together share one prompt. */
export function askForToken() {
  return (asking ??= prompt());
}

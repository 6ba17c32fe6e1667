// Shows a request as a curl command for a POSIX shell.
import { urlOf } from './client.js';
import { make } from './dom.js';
import { authorization } from './token.js';

/** @param {string} word */
function quote(word) {
  return /^[\w@%+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/**
 * The token is left to an environment variable, so that it is never on the screen.
 * @param {ApiRequest} request
 */
export function curl(request) {
  const { method, json, file, saveAs } = request;
  const url = urlOf(request);
  return [
    'curl -s',
    url.includes('[') && '-g', // or curl takes brackets for a range
    method && `-X ${method}`,
    quote(url),
    authorization().Authorization && '-H "Authorization: Bearer $ORTHOBALL_TOKEN"',
    json && `-d ${quote(JSON.stringify(json))}`,
    file && `--data-binary ${quote(`@${file.name === '-' ? './-' : file.name}`)}`,
    saveAs && `-o ${quote(saveAs)}`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** @param {string} command */
export function commandBlock(command) {
  const code = make('code', {}, command);
  const button = make('button', { type: 'button', ariaLive: 'polite' }, 'Copy');
  button.onblur = () => (button.textContent = 'Copy');
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(command);
      button.textContent = 'Copied';
    } catch {
      // There is no clipboard over plain HTTP, except on localhost.
      getSelection()?.selectAllChildren(code);
      button.textContent = 'Selected';
    }
  };
  return make('div', { className: 'command' }, code, button);
}

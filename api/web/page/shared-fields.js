// The fields that a formula and a file share: which of them is fitted, the domain and the degree.
import { byId } from './dom.js';

const SLIDER_ENDS = { formula: { disk: 100, ball: 40 }, file: { disk: 40, ball: 16 } };

export const form = byId('fit-form', HTMLFormElement);
const slider = byId('degree-slider', HTMLInputElement);
const degree = byId('degree', HTMLInputElement);
const automatic = byId('automatic', HTMLInputElement);

/** @param {string} name */
const radios = (name) => /** @type {RadioNodeList} */ (form.elements.namedItem(name));

export const chosenSource = () => /** @type {'formula' | 'file'} */ (radios('source').value);
export const chosenDomain = () => /** @type {Domain} */ (radios('domain').value);

/** Undefined leaves it to the server. */
export function chosenDegree() {
  return automatic.checked || !degree.value ? undefined : degree.valueAsNumber;
}

function update() {
  const isFile = chosenSource() === 'file';
  for (const id of ['formula-fields', 'formula-region']) byId(id, HTMLElement).hidden = isFile;
  for (const id of ['file-fields', 'file-options']) byId(id, HTMLElement).hidden = !isFile;
  slider.max = String(SLIDER_ENDS[chosenSource()][chosenDomain()]);
  slider.value = degree.value;
}

/** @param {{source?: 'formula' | 'file', domain?: Domain, automatic?: boolean, degree?: number}} choices */
export function choose(choices) {
  radios('source').value = choices.source ?? chosenSource();
  radios('domain').value = choices.domain ?? chosenDomain();
  automatic.checked = choices.automatic ?? automatic.checked;
  degree.value = String(choices.degree ?? degree.value);
  update();
}

slider.oninput = () => choose({ automatic: false, degree: slider.valueAsNumber });
degree.oninput = () => (automatic.checked = false);
// A degree that suits one source or domain seldom suits the other.
for (const radio of [...radios('source'), ...radios('domain')]) {
  radio.addEventListener('change', () => choose({ automatic: true }));
}
form.addEventListener('change', update);
update();

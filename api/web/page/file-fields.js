// The data file and how to read it. The server parses it: POST /v1/table says what it holds.
import { send } from './client.js';
import { byId, filledFields, make } from './dom.js';
import { formatCount } from './format.js';
import { choose, chosenDegree, chosenDomain } from './shared-fields.js';

const MAX_SAMPLES = 40000;
const ROW_LABEL = /^(site|point|die|index|id|no|row|#)(\b|_|$)/i;

const picker = byId('file', HTMLInputElement);
const layout = byId('layout', HTMLSelectElement);
const summary = byId('file-summary', HTMLElement);
const [xMenu, yMenu, zMenu, valueMenu] = ['x', 'y', 'z', 'value'].map((role) =>
  byId(`${role}-column`, HTMLSelectElement),
);

/** @type {File | undefined} */
let file;
/** The dialect in which the menus were filled; empty until they are. */
let describedAs = '';
/** @type {{key: string, table: Table} | null} The last preview, to spare an upload. */
let preview = null;

export const hasFile = () => Boolean(file);

const dialect = () => filledFields(byId('dialect', HTMLElement));

function columnMenus() {
  return chosenDomain() === 'ball' ? [xMenu, yMenu, zMenu, valueMenu] : [xMenu, yMenu, valueMenu];
}

/** @returns {Options} */
function readingOptions() {
  return layout.value === 'raster'
    ? { layout: 'raster', ...filledFields(byId('raster-fields', HTMLElement)), ...dialect() }
    : { columns: columnMenus().map((menu) => menu.value), ...dialect() };
}

function showFields() {
  byId('layout-field', HTMLElement).hidden = !describedAs;
  byId('table-fields', HTMLElement).hidden = !describedAs || layout.value !== 'table';
  byId('raster-fields', HTMLElement).hidden = !describedAs || layout.value !== 'raster';
  byId('z-field', HTMLElement).hidden = chosenDomain() !== 'ball';
}

/**
 * A first choice of x, y, z and the value. The server makes none where it is in doubt, but here
 * the user sees the choice and can change it.
 * @param {Table} table
 * @returns {(number | undefined)[]}
 */
function guessColumns({ columns, default_columns: known }) {
  if (known?.length === 4) return known;
  const free = columns.filter(({ numeric }) => numeric);
  /** @param {RegExp} pattern */
  const take = (pattern) => {
    const at = free.findIndex(({ name }) => pattern.test(name ?? ''));
    return at < 0 ? undefined : free.splice(at, 1)[0].number;
  };
  if (free.length > 3) take(ROW_LABEL);
  const [namedX, namedY] = [take(/^x(\b|_)/i), take(/^y(\b|_)/i)];
  const [x, y, value] = known ?? [namedX ?? take(/^/), namedY ?? take(/^/), take(/^/)];
  return [x, y, take(/^z(\b|_)/i) ?? free.at(-1)?.number, value];
}

/** @param {Table} table */
function fillMenus(table) {
  const isRaster = table.layout === 'raster';
  const guesses = guessColumns(table);
  const names = table.columns.map(({ name }) => name);
  [xMenu, yMenu, zMenu, valueMenu].forEach((menu, role) => {
    const options = table.columns.map(({ number, name }) => {
      const isRepeated = names.indexOf(name) !== names.lastIndexOf(name);
      const label = !name ? `Column ${number}` : isRepeated ? `${name} (column ${number})` : name;
      return make('option', { value: String(number) }, label);
    });
    menu.replaceChildren(...options);
    menu.value = String(guesses[role]); // with no guess, nothing is selected
  });
  layout.value = table.layout;
  const isBall = isRaster ? table.shape.length === 3 : table.default_columns?.length === 4;
  choose({ domain: isBall ? 'ball' : 'disk' });
  const shape = table.shape.map(formatCount);
  summary.textContent = isRaster
    ? `${shape.join(' × ')} pixels`
    : `${shape[0]} rows, ${shape[1]} columns`;
}

/**
 * @param {Options} options
 * @returns {ApiRequest}
 */
function tableRequest(options) {
  return { path: 'v1/table', query: { ...options, limit: MAX_SAMPLES }, file };
}

/** @param {import('./client.js').Control} control */
async function describeFile(control) {
  const options = dialect();
  const key = JSON.stringify({ ...options, missing: undefined }); // it changes no column
  if (describedAs === key) return;
  /** @type {Table} */
  const table = await send(tableRequest(options), control);
  fillMenus(table);
  describedAs = key;
  showFields();
  const isAsChosen = table.points && table.default_columns && table.layout === 'table';
  preview = isAsChosen ? { key: JSON.stringify(readingOptions()), table } : null;
}

/**
 * Fills the menus if the file is new, and reads its points as they say.
 * @param {import('./client.js').Control} control
 * @returns {Promise<Samples>}
 */
export async function readSamples(control) {
  if (!file?.size) throw new Error('This file is empty. Choose another.');
  await describeFile(control);
  if (layout.value === 'table' && columnMenus().some((menu) => !menu.value)) {
    throw new Error(
      'A table needs a column for each coordinate and one for the value. Choose them, or the raster layout.',
    );
  }
  const options = readingOptions();
  const request = tableRequest(options);
  const key = JSON.stringify(options);
  if (preview?.key !== key) preview = { key, table: await send(request, control) };
  const { points, values, points_valid: total } = preview.table;
  const samples = { request, points: points ?? [], values: values ?? [], total };
  if (options.layout) return { ...samples, spacing: Number(options.spacing ?? 1) };
  const names = columnMenus().map((menu) => menu.selectedOptions[0].text);
  return { ...samples, names: { axes: names.slice(0, -1), value: names[names.length - 1] } };
}

/** @returns {ApiRequest} */
export function fileRequest() {
  const region = filledFields(byId('file-region', HTMLElement));
  return {
    path: 'v1/fit',
    query: { ...readingOptions(), ...region, degree: chosenDegree() },
    file,
  };
}

/** @param {File | undefined} chosen */
function takeFile(chosen) {
  if (!chosen) return;
  file = chosen;
  describedAs = '';
  byId('file-name', HTMLElement).textContent = file.name;
  summary.textContent = `${formatCount(file.size)} bytes`;
  choose({ source: 'file', automatic: true });
  showFields();
}

/** @param {() => void} onDrop called once the dropped file is the chosen one */
export function acceptDrops(onDrop) {
  /** @param {DragEvent} event */
  const track = (event) => {
    const hasFiles = Boolean(event.dataTransfer?.types.includes('Files'));
    document.body.classList.toggle('dropping', hasFiles && event.type === 'dragover');
    if (hasFiles) event.preventDefault();
    if (!hasFiles || event.type !== 'drop') return;
    takeFile(event.dataTransfer?.files[0]);
    onDrop();
  };
  document.ondragover = document.ondragleave = document.ondrop = track;
}

picker.onchange = () => {
  takeFile(picker.files?.[0]);
  picker.value = ''; // so that choosing the same file again counts as a change
};
picker.form?.addEventListener('change', showFields);

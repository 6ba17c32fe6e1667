// The keyboard, small screens, themes, the reference, and a build without Plotly.
import assert from 'node:assert/strict';
import { EXAMPLE, fact, HOSTILE, settled } from './browser.js';
import { assertEventually, shell } from './checks.js';

async function tabTo(page, target) {
  for (let presses = 0; presses < 60; presses++) {
    await page.keyboard.press('Tab');
    if (await target.evaluate((element) => element === document.activeElement)) return;
  }
  assert.fail(`Tab does not reach ${target}`);
}

export async function theKeyboardIsEnough({ start, visit }) {
  const page = await visit(await start());
  const { keyboard } = page;
  await settled(page, EXAMPLE);
  await tabTo(page, page.locator('#expression'));
  await keyboard.press('Control+A');
  await keyboard.type('x*y\n');
  await settled(page, 'x*y');
  await tabTo(page, page.getByLabel('Degree slider'));
  await keyboard.press('ArrowRight');
  await page.getByText('Showing degree 3.').waitFor();
  await tabTo(page, page.locator('#save'));
  await keyboard.type('\nTyped\n');
  await settled(page, 'Typed');
  await tabTo(page, page.getByRole('radio', { name: 'Formula' }));
  await keyboard.press('ArrowRight');
  await Promise.all([
    page.waitForEvent('filechooser'),
    tabTo(page, page.locator('#file')).then(() => keyboard.press('Space')),
  ]);
  const unnamed = await page
    .locator('input, select, textarea')
    .evaluateAll((fields) =>
      fields.filter((field) => !field.labels.length && !field.ariaLabel).map(({ id }) => id),
    );
  assert.deepEqual(unnamed, []);
}

export async function nothingOverflowsAPhone({ start, visit }) {
  const daemon = await start();
  await daemon.call('fit', {
    id: 'ball',
    expression: 'z',
    domain: 'ball',
    name: HOSTILE + 'w'.repeat(99),
  });
  const page = await visit(daemon, { viewport: { width: 320, height: 640 }, hasTouch: true });
  const width = () => page.evaluate(() => document.documentElement.scrollWidth);
  await settled(page, EXAMPLE);
  assert.equal(await width(), 320);
  for (const [hash, sign] of [
    ['models', '#model-list li'],
    ['models/ball', '#slice'],
    ['api', '.operation'],
  ]) {
    await page.goto(`${daemon.url}/#/${hash}`);
    await page.locator(sign).first().waitFor();
    await page.locator('details').evaluateAll((all) => all.forEach((one) => (one.open = true)));
    assert.equal(await width(), 320, hash);
  }
}

export async function chartsFollowTheThemeAndKeepTheirAspect({ start, visit }) {
  const daemon = await start();
  await daemon.call('fit', { id: 'oval', expression: 'x', radius: [3, 1] });
  const page = await visit(daemon, { hash: '#/models/oval', colorScheme: 'light' });
  await settled(page, 'x');
  const tones = () =>
    page.evaluate(() => {
      const tick = document.querySelector('#heat-map .xtick text');
      const colors = [getComputedStyle(document.body).backgroundColor, getComputedStyle(tick).fill];
      return colors.map((color) => (color.match(/\d+/)[0] > 128 ? 'light' : 'dark'));
    });
  assert.deepEqual(await tones(), ['light', 'dark']);
  const { width, height } = await page.locator('#heat-map image').boundingBox();
  assert.equal(Math.round(width / height), 3);
  await page.emulateMedia({ colorScheme: 'dark' });
  await assertEventually(tones, ['dark', 'light']);
}

export async function theReferenceShowsEveryRouteWithAnExampleThatRuns({ start, visit }) {
  const daemon = await start();
  const { paths } = await (await fetch(`${daemon.url}/openapi.json`)).json();
  const page = await visit(daemon, { hash: '#/api' });
  const fit = page.locator('.operation').first();
  await fit.getByText('/v1/fit', { exact: true }).click();
  await fit.locator('dt').getByText('max_degree').waitFor();
  const routes = await page.locator('.operation > summary code').allTextContents();
  assert.deepEqual(new Set(routes), new Set(Object.keys(paths)));
  assert.equal(
    JSON.parse(await shell(await fit.locator('.command code').first().textContent())).id,
    'demo',
  );
  assert.doesNotMatch(await page.locator('#reference').textContent(), /undefined|\[object/);
}

export async function withoutPlotlyOrWebGlThePageSaysSoAndStillFits({ start, visit }) {
  const prepare = (page) =>
    page.route('**/plotly.js', (route) => route.fulfill({ path: 'api/web/page/plotly.js' }));
  const page = await visit(await start(), { prepare });
  await settled(page, EXAMPLE);
  await page.getByText('built without Plotly').waitFor();
  await page.getByText('needs WebGL').waitFor();
  assert.equal(await fact(page, 'Maximum'), '1.20711');
}

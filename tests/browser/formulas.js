// From a formula to its figures.
import assert from 'node:assert/strict';
import { EXAMPLES } from '../../api/web/page/examples.js';
import { EXAMPLE, fact, holdRequests, settled, traces, typeFormula } from './browser.js';
import { assertClose, assertEventually, assertPlots, runShown } from './checks.js';

export async function thePapersExampleIsPlottedAtOnceAndStoredOnce({ start, visit }) {
  const daemon = await start();
  const page = await visit(daemon, { webGl: true });
  await settled(page, EXAMPLE);
  const truth = (x, y) => ((1 + x) / (1 + x * x + y * y)) * Math.cos(6 * x * y * y);
  for (const figure of ['surface', 'heat-map'])
    assertPlots((await traces(page, figure))[0], truth, 2e-8);
  assertPlots((await traces(page, 'error-map'))[0], () => 0, 2e-8);
  assertClose((await traces(page, 'convergence'))[0].y[30], 1.2e-8, 2e-9);
  assert.equal(
    await page.locator('#convergence .plot').evaluate((plot) => plot.layout.yaxis.type),
    'log',
  );
  assert.ok(await page.locator('#surface canvas').first().isVisible());
  assert.equal(await page.locator('.no-webgl').count(), 0);
  for (const figure of ['heat-map', 'error-map', 'convergence', 'zernike', 'stats']) {
    assert.equal((await runShown(page, `#${figure}`)).code, undefined);
  }
  await page.reload();
  await settled(page, EXAMPLE);
  assert.deepEqual(await daemon.storedIds(), ['paper-example']);
}

export async function everyExampleIsDrawnWithoutAnError({ start, visit }) {
  const page = await visit(await start(), { webGl: true });
  for (const { title, expression } of EXAMPLES.slice(1)) {
    await page.locator('#example').selectOption(title);
    await settled(page, expression);
    assert.deepEqual(await page.locator('.error:visible').allTextContents(), []);
  }
}

export async function aFormulaAndTheSliderLeaveNoDraftsBehind({ start, visit }) {
  const daemon = await start();
  const page = await visit(daemon, { refusals: [404] });
  await settled(page, EXAMPLE);
  await typeFormula(page, 'x^3 + y');
  await settled(page, 'x^3 + y');
  assert.equal(await fact(page, 'Degree'), '3');
  await page.getByLabel('Degree slider').fill('1');
  await page.getByText('Showing degree 1.').waitFor();
  await settled(page, 'x^3 + y');
  assertPlots((await traces(page, 'heat-map'))[0], (x, y) => x / 2 + y);
  assertPlots((await traces(page, 'error-map'))[0], (x) => x / 2 - x ** 3);
  assert.equal(await fact(page, 'Maximum'), '1.11803');
  await assertEventually(async () => (await daemon.storedIds()).length, 2);
  await page.goto('about:blank');
  await assertEventually(daemon.storedIds, ['paper-example']);
}

export async function aFaultIsMarkedAtItsPosition({ start, visit }) {
  const page = await visit(await start(), { refusals: [422] });
  const alert = page.locator('#fit-error');
  const beforeMark = () => alert.locator('mark').evaluate((mark) => mark.previousSibling.data);
  await typeFormula(page, 'sin(x) + sinn(y)');
  await alert.getByText("did you mean 'sin'").waitFor();
  assert.equal(await alert.locator('mark').textContent(), 'sinn');
  assert.equal(await beforeMark(), 'sin(x) + ');
  await typeFormula(page, '2 *');
  await assertEventually(beforeMark, '2 *');
  assert.equal(await page.locator('#expression').getAttribute('aria-invalid'), 'true');
  await typeFormula(page, '2');
  await settled(page, '2');
  assert.equal(await alert.textContent(), '');
}

export async function theSliceMovesThroughABall({ start, visit }) {
  const daemon = await start();
  const expression = 'x + 10*y + 100*z';
  await daemon.call('fit', { id: 'round', expression, center: [0, 0, 5], radius: 2 });
  await daemon.call('fit', { id: 'mapped', expression, map: ['u', 'v', '2*w + 5'] });
  const page = await visit(daemon, { hash: '#/models/round', webGl: true });
  await settled(page, expression);
  assertPlots((await traces(page, 'heat-map'))[0], (x, y) => x + 10 * y + 500);
  await page.getByLabel('Slice at').selectOption('x');
  await page.getByLabel('Slice position').fill('25');
  await settled(page, expression);
  assert.equal(await page.locator('#slice-place').textContent(), 'x = 1');
  for (const figure of ['heat-map', 'surface']) {
    assertPlots((await traces(page, figure))[0], (y, z) => 1 + 10 * y + 100 * z);
  }
  assert.ok(await page.locator('#zernike').isHidden());

  await page.getByLabel('Slice at').selectOption('z');
  await page.goto(`${daemon.url}/#/models/mapped`);
  await page.getByText('mapped by').waitFor();
  await page.getByText('z = 6').waitFor();
  await settled(page, expression);
  assertPlots((await traces(page, 'heat-map'))[0], (x, y) => x + 10 * y + 600, 1e-6);
}

export async function aSlowReplyNeverReplacesANewerOne({ start, visit }) {
  const page = await visit(await start());
  await settled(page, EXAMPLE);
  const releaseStats = await holdRequests(page, '**/stats', 1);
  await typeFormula(page, 'x + 1');
  await page.locator('#result-title').getByText('x + 1').waitFor();
  const releaseFit = await holdRequests(page, '**/v1/fit', 1);
  await Promise.all([page.waitForRequest('**/v1/fit'), typeFormula(page, 'x + 2')]);
  await typeFormula(page, 'x + 3');
  await settled(page, 'x + 3');
  releaseStats();
  releaseFit();
  await page.waitForTimeout(1000);
  assert.equal(await page.locator('#result-title').textContent(), 'x + 3');
  assert.equal(await fact(page, 'Mean'), '3');
}

export async function theExampleIsShownEvenIfItsIdIsTaken({ start, visit }) {
  const daemon = await start();
  await daemon.call('fit', { id: 'paper-example', expression: 'y' });
  await settled(await visit(daemon, { refusals: [409] }), EXAMPLES[0].expression);
  assert.equal((await daemon.call('models/paper-example')).fit.expression, 'y');
}

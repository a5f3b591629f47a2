import type { Browser } from 'playwright-core';
import { beforeAll, expect, test } from 'vitest';
import { pointsOf } from '../compare/traffic.ts';
import { MINUTE_MS, times } from '../stores/points.ts';
import { launchChromium } from '../support/chromium.ts';
import { CAFE, FIRST_SEEN_MS, INDEX, LAST_SEEN_MS } from './cafe.ts';
import { card, type Dashboard, embeddedStore, openPage, startDashboard } from './rig.ts';

let browser: Browser;
let dashboard: Dashboard;

beforeAll(async () => {
  const release = (version: string, minutesAgo: number, runs: number) =>
    pointsOf(
      LAST_SEEN_MS - minutesAgo * MINUTE_MS,
      { 'service.version': version },
      'GET /authors',
      times(50, () => ({ ms: 10, runs })),
    );
  const store = await embeddedStore();
  await store.write([...CAFE, ...release('1.0.0', 5, 1), ...release('1.1.0', 1, 40)]);
  await store.stop();
  [dashboard, browser] = await Promise.all([startDashboard(store.env), launchChromium()]);
  return () => Promise.all([dashboard.stop(), browser.close()]);
});

test('loops under one line are one row, which leads to the callers, the other loops and the route', async () => {
  const { page, complaints } = await openPage(browser, `${dashboard.url}/?service=cafe`);
  expect(await page.getByRole('note').innerText()).toMatch(
    /90% of requests are "unmatched".*routes.*setRoute/,
  );
  expect(await card(page, 'Errors').innerText()).toContain('src/pay.js:9');
  await card(page, 'Top findings')
    .getByRole('link', { name: /src\/app.js:20 \(2 loops\)/ })
    .click();

  expect(await card(page, 'Summary').innerText()).toContain('Identical');
  expect(await card(page, 'Code').locator('code').allInnerTexts()).toEqual([
    'src/db.js:8',
    'src/menu.js:3',
    'src/app.js:20',
  ]);
  await card(page, 'Time lost').locator('canvas').waitFor();
  await card(page, 'Other loops under the same line').getByRole('link').click();
  await card(page, 'Summary').getByText('GET prices.example').waitFor();
  expect(await card(page, 'SQL').count()).toBe(0);

  await card(page, 'Summary').getByRole('link', { name: 'GET /menu' }).click();
  expect(await card(page, 'Where the time goes').innerText()).toMatch(
    /Pool wait\s+10 ms 10%\s+Outgoing HTTP\s+20 ms/,
  );
  expect(await card(page, 'Operations').innerText()).toContain('src/prices.js:5');
  expect(complaints).toEqual([]);
});

test("a finding's first sighting may lie before the range", async () => {
  const { finding } = await dashboard.load('finding', {
    kind: 'n_plus_one',
    location: 'GET /menu',
    fingerprint: 'f-dishes',
  });
  expect(finding).toMatchObject({
    service: 'cafe',
    count: 3,
    firstSeen: new Date(FIRST_SEEN_MS).toISOString(),
  });
});

test('a plan is a tree with its costly step marked, and the index is copied whole', async () => {
  const address = `${dashboard.url}/?view=findings&kind=slow_query&location=GET /orders&fingerprint=f-orders`;
  const { page } = await openPage(browser, address, { permissions: ['clipboard-read', 'clipboard-write'] });
  expect(await card(page, 'Plan').locator('li li li .plan-costly code').innerText()).toBe(
    'Seq Scan on orders',
  );
  expect(await page.locator('.plan > ul > li > ul > li > .plan-step').allInnerTexts()).toEqual([
    'Gather',
    'Result',
  ]);
  await page.getByRole('button', { name: 'Copy index' }).click();
  await page.getByRole('button', { name: 'Copied' }).waitFor();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(INDEX);
});

test('the comparison shows what got worse, and the other way round what got better', async () => {
  const { page, complaints } = await openPage(browser, `${dashboard.url}/?view=compare&service=shop`);
  expect(await card(page, 'Worse').innerText()).toMatch(/2 → 41.*author_id.*src\/books.js:27/s);
  await page.getByLabel('Base', { exact: true }).selectOption('1.1.0');
  await card(page, 'Verdict').getByText('No regression').waitFor();
  await card(page, 'Gone findings').getByRole('link', { name: /^N\+1/ }).click();
  expect(await card(page, 'Code').innerText()).toContain('src/books.js:27');
  expect(complaints).toEqual([]);
});

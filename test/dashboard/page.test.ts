import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { beforeAll, expect, test } from 'vitest';
import { launchChromium } from '../support/chromium.ts';
import {
  card,
  type Dashboard,
  embeddedStore,
  openPage,
  queryString,
  startDashboard,
  untilShown,
} from './rig.ts';
import { AWKWARD, AWKWARD_POINTS, awkward, END_MS, RANGE, REPEATED, SHOP, START_MS } from './shop.ts';

const SCREENS = [
  { view: 'overview', shows: [AWKWARD.location, AWKWARD.sql, AWKWARD.errorType, AWKWARD.service] },
  {
    view: 'route',
    location: AWKWARD.location,
    shows: [AWKWARD.location, AWKWARD.operation, AWKWARD.callSite],
  },
  { view: 'queries', shows: [AWKWARD.sql, AWKWARD.table] },
  { view: 'query', fingerprint: AWKWARD.fingerprint, shows: [AWKWARD.sql, AWKWARD.callSite] },
  { view: 'findings', shows: [AWKWARD.sql, AWKWARD.callSite] },
  {
    ...{ view: 'findings', kind: 'slow_query', location: AWKWARD.location, fingerprint: AWKWARD.fingerprint },
    shows: ['caller', 'step', 'note', 'index', 'label'].map(awkward),
  },
  { view: 'compare', head: AWKWARD.version, shows: [AWKWARD.version] },
  { view: 'request', id: AWKWARD.requestId, shows: [AWKWARD.requestId, AWKWARD.sql, awkward('label')] },
  { view: 'request', id: awkward('unknown'), shows: [awkward('unknown')] },
  { view: 'jobs', shows: [awkward('queue'), AWKWARD.operation] },
  { view: 'runtime', shows: [AWKWARD.host, AWKWARD.env] },
  {
    view: awkward('view'),
    'routes.search': awkward('word'),
    'routes.sort': awkward(''),
    shows: [awkward('word')],
  },
];

let browser: Browser;
let dashboard: Dashboard;

beforeAll(async () => {
  const store = await embeddedStore();
  await store.write([...SHOP, ...AWKWARD_POINTS]);
  await store.stop();
  dashboard = await startDashboard(store.env);
  return () => dashboard.stop();
});

beforeAll(async () => {
  browser = await launchChromium();
  return () => browser.close();
});

const addressOf = (parameters: object): string => dashboard.url + queryString({ ...RANGE, ...parameters });
const parameterOf = (page: Page, name: string) => new URL(page.url()).searchParams.get(name);
const namesIn = (page: Page, title: string) => card(page, title).locator('td.cell-main').allInnerTexts();

async function openShop(parameters = {}, options?: BrowserContextOptions) {
  const opened = await openPage(browser, addressOf({ service: 'shop', ...parameters }), options);
  await untilShown(opened.page);
  return opened;
}

test('markup in stored text and in the address stays text in every view, and fits a phone', async () => {
  const { page, complaints } = await openShop({}, { viewport: { width: 360, height: 740 } });
  for (const { shows, ...parameters } of SCREENS) {
    await page.goto(addressOf(parameters));
    await untilShown(page);
    for (const text of shows)
      await expect.poll(() => page.locator('body').textContent(), { timeout: 60_000 }).toContain(text);
    expect(await page.locator('body img, body script').count()).toBe(0);
    expect(await page.evaluate(() => document.documentElement.scrollWidth), parameters.view).toBe(360);
  }
  expect(complaints).toEqual([]);
});

test('links carry awkward text from the overview down to the request', async () => {
  const { page, complaints } = await openShop({ service: AWKWARD.service });
  await card(page, 'Routes').getByRole('link').click();
  await card(page, 'Queries').getByRole('link').click();
  await card(page, 'Where it runs').waitFor();
  await card(page, 'Top findings')
    .getByRole('link', { name: /^Slow query/ })
    .click();
  await page.getByRole('link', { name: 'Example request' }).click();
  expect(await card(page, 'Waterfall').locator('.call-site code').textContent()).toBe(AWKWARD.callSite);
  expect(complaints).toEqual([]);
});

test.each([
  [{ view: 'overview' }, { 'Top findings': 'findings', Routes: 'route', Errors: 'route' }],
  [
    { view: 'route', location: 'GET /authors' },
    { Queries: 'query', Operations: 'request', 'Slowest requests': 'request', 'Recent requests': 'request' },
  ],
  [{ view: 'queries' }, { Queries: 'query' }],
  [{ view: 'query', fingerprint: REPEATED.fingerprint }, { 'Where it runs': 'route' }],
  [{ view: 'jobs' }, { Jobs: 'route', Cache: 'route', 'Outgoing HTTP': 'route' }],
  [{ view: 'runtime' }, { Hosts: 'overview' }],
])('a click on a row of %o goes one level down, and Back returns', async (parameters, targets) => {
  const { page, complaints } = await openShop(parameters);
  for (const [title, view] of Object.entries(targets)) {
    await card(page, title).locator('td.cell-number').first().click();
    await page.waitForURL((url) => url.searchParams.get('view') === view);
    await untilShown(page);
    expect(await page.locator('.notice').count()).toBe(0);
    expect(parameterOf(page, 'from')).toBe(String(START_MS));
    await page.goBack();
  }
  expect(complaints).toEqual([]);
});

test('sorting, search and filters are kept in the address', async () => {
  const { page } = await openShop();
  await card(page, 'Routes').getByRole('button', { name: 'Requests' }).click();
  await page.reload();
  await untilShown(page);
  expect(await namesIn(page, 'Routes')).toEqual(['GET /books/:id', 'GET /authors']);
  await page.getByLabel('Search routes').fill('AUTH get');
  await page.reload();
  await untilShown(page);
  expect(await namesIn(page, 'Routes')).toEqual(['GET /authors']);

  await page.getByRole('navigation').getByRole('link', { name: 'Queries' }).click();
  await page.getByLabel('Table', { exact: true }).selectOption('stock');
  await page.reload();
  await untilShown(page);
  expect(await namesIn(page, 'Queries')).toEqual([expect.stringContaining('UPDATE stock')]);
});

test('a range is chosen from the presets, typed, or dragged on a chart', async () => {
  const { page } = await openShop({}, { timezoneId: 'Asia/Tokyo' });
  const { x, y, width } = await card(page, 'Throughput').locator('.u-over').boundingBox();
  await page.mouse.move(x + width * 0.25, y + 20);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.75, y + 20, { steps: 3 });
  await page.mouse.up();
  await page.locator('.stat-value', { hasText: /^360$/ }).waitFor();
  expect(parameterOf(page, 'to')).toBe(String(END_MS - 120_000));

  await page.locator('[aria-haspopup]').click();
  await page.getByRole('button', { name: 'Last hour' }).click();
  await page.locator('.stat-value', { hasText: /^600$/ }).waitFor();
  expect([parameterOf(page, 'range'), parameterOf(page, 'to')]).toEqual(['1h', null]);

  await page.getByRole('button', { name: 'Last hour' }).click();
  await page.getByLabel('From', { exact: true }).fill('2020-01-01T09:00');
  await page.getByLabel('To', { exact: true }).fill('2020-01-01T10:00');
  await page.getByRole('button', { name: 'Apply' }).click();
  expect(parameterOf(page, 'from')).toBe(String(Date.UTC(2020, 0, 1)));
  await page.getByRole('button', { name: 'Show the latest data' }).click();
  await page.locator('.stat-value', { hasText: /^600$/ }).waitFor();
});

test('the keyboard reads a chart, searches a table and opens a row', async () => {
  const { page } = await openShop();
  await card(page, 'Throughput').getByRole('button', { name: 'aborted' }).focus();
  await page.keyboard.press('Tab');
  await page.keyboard.press('ArrowLeft');
  expect(await page.locator('.tooltip').innerText()).toMatch(/2xx\s+0\.9\/s/);

  await page.keyboard.press('/');
  await page.keyboard.type('authors');
  const link = card(page, 'Routes').getByRole('link');
  while (!(await link.evaluate((element) => element === document.activeElement)))
    await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await page.getByRole('heading', { level: 1, name: 'GET /authors' }).waitFor();
});

test('SQL is highlighted, and copied as it is stored', async () => {
  const { page } = await openShop(
    { view: 'findings' },
    { permissions: ['clipboard-read', 'clipboard-write'] },
  );
  expect(await page.locator('.sql-keyword').allInnerTexts()).toEqual(['SELECT', 'FROM', 'WHERE']);
  await page.getByRole('button', { name: 'Copy SQL' }).click();
  await page.getByRole('button', { name: 'Copied' }).waitFor();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(REPEATED.sql);
});

test("the theme is the system's until one is chosen", async () => {
  const { page } = await openShop({}, { colorScheme: 'dark' });
  const scheme = () => page.evaluate(() => getComputedStyle(document.body).colorScheme);
  expect(await scheme()).toBe('dark');
  await page.getByRole('button', { name: 'Light theme' }).click();
  await page.reload();
  await untilShown(page);
  expect(await scheme()).toBe('light');
});

import { join } from 'node:path';
import { createInfluxReader } from '@acme/exporter-influxdb';
import { expect } from 'vitest';
import { about } from './about.ts';
import { BUILT_IN } from './built-in-values.ts';
import { isTable, overridesOf, panelsOf } from './files.ts';
import { Page } from './page.ts';

/** From 1970 to beyond today, so that a chart has a single step, which holds the whole range. */
export const ONE_STEP_MINUTES = 50_000_000;

/** The tables of which one has rows when a link has found its subject. */
const PROOF: Record<string, string[]> = {
  route: ['Queries', 'Recent requests', 'Findings', 'Errors', 'Operations', 'Requests by version'],
  queries: ['Statements'],
  finding: ['Finding'],
  request: ['Request'],
  jobs: ['HTTP calls', 'Cache commands', 'Templates', 'Events'],
};

async function hasData(page: Page): Promise<boolean> {
  for (const title of PROOF[page.view] ?? []) if ((await page.rows(title)).length > 0) return true;
  return false;
}

/** Many rows, on many pages, lead to the same address. */
const followed = new Set<string>();

export async function expectLinksToFindData(page: Page): Promise<void> {
  const links = new Set<string | null>();
  for (const { title } of panelsOf(page.dashboard).filter(isTable)) {
    for (const url of (await page.columns(title)).flatMap((column) => column.links)) links.add(url);
  }
  const { variables } = await page.state();
  for (const url of links) {
    if (url === null || followed.has(url)) continue;
    const next = new Page(page.grafana, url);
    expect(await hasData(next), url).toBe(true);
    expect((await next.state()).variables?.service, url).toEqual(variables?.service);
    followed.add(url);
  }
}

const NONSENSE = /\b(NaN|undefined|Infinity|Invalid date)\b|^null|\$\{/;

/** No panel has an error or a value that is none, a table has the columns it names, and none is a bare heading. */
export async function expectSoundPanels(page: Page): Promise<void> {
  for (const panel of panelsOf(page.dashboard)) {
    const fields = (await page.panel(panel.title)).frames.flat();
    const shown = fields.flatMap(({ texts, links }) => [...texts, ...links.map((url) => url ?? '')]);
    expect(
      shown.filter((text) => NONSENSE.test(text)),
      panel.title,
    ).toEqual([]);
    if (panel.type !== 'table' || fields.length === 0) continue;
    expect(fields[0]?.values, panel.title).not.toEqual([]);
    // Where no row has an example, there is no time of one.
    const named = [...overridesOf(panel, 'displayName')].filter(([, title]) => title !== 'Example from');
    expect(
      fields.filter(({ title }) => title !== 'Example from').map(({ name, title }) => [name, title]),
    ).toEqual(named);
  }
}

/** Set TEST_SCREENSHOTS to a folder, to look at what was drawn. */
export async function expectToBeDrawn(page: Page, name: string): Promise<void> {
  await page.draw(async (tab) => {
    const folder = process.env.TEST_SCREENSHOTS;
    if (folder) await tab.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
    const text = await tab.locator('main').innerText();
    expect(text).not.toMatch(NONSENSE);
    for (const { title } of panelsOf(page.dashboard)) expect(text).toContain(title);
    const tooWide = await tab
      .getByRole('grid')
      .evaluateAll((grids) =>
        grids
          .filter((grid) => grid.scrollWidth > grid.clientWidth + 1)
          .map((grid) => grid.firstChild?.textContent),
      );
    expect(tooWide, 'tables that need scrolling sideways').toEqual([]);
  });
  expect(page.grafana.faults).toEqual([]);
}

export async function expectBuiltInNumbers(shown: Page): Promise<void> {
  const { view, grafana } = shown;
  const state = await shown.state();
  const [service, location, fingerprint, requestId] = [
    'service',
    'location',
    'fingerprint',
    'request_id',
  ].map((name) => state.variables?.[name]?.[0]);
  const range = { fromMs: state.fromMs, toMs: state.toMs + 1 };
  const reader = createInfluxReader(grafana.influx.connection);
  const panels = await BUILT_IN[view](reader, { range, service, location, fingerprint, requestId }).finally(
    () => reader.close(),
  );
  const page = Page.open(grafana, view, { ...state, stepMinutes: ONE_STEP_MINUTES });
  for (const [title, expected] of Object.entries(panels)) {
    if (!Array.isArray(expected)) {
      expect(await page.values(title), title).toEqual(about(expected));
      continue;
    }
    const rows = await page.rows(title);
    const inAnyOrder = expected.map((row) => expect.objectContaining(about(row)));
    expect(rows, title).toEqual(expect.arrayContaining(inAnyOrder));
    // Grafana's lists of single requests are longer.
    if (!title.endsWith(' requests')) expect(rows, title).toHaveLength(expected.length);
  }
}

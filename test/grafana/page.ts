import type { Page as Tab } from 'playwright-core';
import type { Row } from '../support/influx-http.ts';
import type { QueryRequest, ShownDashboard, ShownField, ShownPanel, Visit } from './browser/contract.ts';
import { DASHBOARDS, type Dashboard, panelsOf } from './files.ts';
import type { Grafana } from './grafana.ts';
import { type Marker, toMarkers } from './model/annotations.ts';
import { fillMacros } from './model/server.ts';

export interface State {
  fromMs: number;
  toMs: number;
  /** The shortest step of a chart. */
  stepMinutes?: number;
  /** A list that is left out is on All, and a text box is empty. */
  variables?: Record<string, string[]>;
}

export type Series = Record<string, (number | null)[]>;

/** Grouping rows turns the column `total` into `total (sum)`. A count is another thing, and keeps its name. */
function plainName({ name }: ShownField): string {
  return name.replace(/ \((?!count)\w+\)$/, '');
}

/** A dashboard at one address, as Grafana's libraries show it. */
export class Page {
  readonly view: string;
  readonly dashboard: Dashboard;
  readonly #visit: Visit;

  constructor(
    readonly grafana: Grafana,
    readonly url: string,
    stepMinutes?: number,
  ) {
    const { pathname, search } = new URL(url, 'http://127.0.0.1');
    const found = Object.entries(DASHBOARDS).find(([, { uid }]) => pathname === `/d/${uid}`);
    if (!found) throw new Error(`There is no dashboard at ${url}.`);
    [this.view, this.dashboard] = found;
    const minInterval = stepMinutes ? `${stepMinutes}m` : undefined;
    this.#visit = { view: this.view, search, minInterval };
  }

  static open(grafana: Grafana, view: string, { fromMs, toMs, stepMinutes, variables = {} }: State): Page {
    const search = new URLSearchParams({ from: String(fromMs), to: String(toMs) });
    for (const [name, values] of Object.entries(variables)) {
      for (const value of values) search.append(`var-${name}`, value);
    }
    return new Page(grafana, `/d/acme-otel-${view}?${search}`, stepMinutes);
  }

  /** The range and the variables that Grafana took from the address. */
  async state(): Promise<State> {
    const { fromMs, toMs, variables } = await this.#shown();
    const chosen = Object.entries(variables).flatMap(([name, { chosen }]) =>
      chosen ? [[name, chosen]] : [],
    );
    return { fromMs, toMs, variables: Object.fromEntries(chosen) };
  }

  async options(name: string): Promise<string[] | undefined> {
    return (await this.#shown()).variables[name]?.options.toSorted();
  }

  async navigation(): Promise<Page[]> {
    return (await this.#shown()).navigation.map((url) => new Page(this.grafana, url));
  }

  refresh(): Promise<void> {
    return this.#inTab((tab) => tab.evaluate(() => window.driver.refresh()));
  }

  /** Rejects if a query or a transformation failed. */
  async panel(title: string): Promise<ShownPanel> {
    const json = await this.#inTab((tab) =>
      // Playwright is slow to pass large objects. JSON has no NaN, so that goes as text.
      tab.evaluate(
        async (each) =>
          JSON.stringify(await window.driver.panel(each), (_, value) =>
            Number.isNaN(value) ? 'NaN' : value,
          ),
        title,
      ),
    );
    const shown: ShownPanel = JSON.parse(json);
    if (shown.errors.length > 0) throw new Error(`"${title}" shows an error: ${shown.errors.join('\n')}`);
    return shown;
  }

  request(title: string): Promise<QueryRequest | undefined> {
    return this.#inTab((tab) => tab.evaluate((each) => window.driver.request(each), title));
  }

  /** The values of a stat, a chart or a heatmap, by the name of each series. */
  async series(title: string): Promise<Series> {
    const fields = (await this.panel(title)).frames.flatMap((frame) => frame.slice(1));
    return Object.fromEntries(
      fields.map(({ title, values }) => [
        title,
        values.map((value) => (value === null ? null : Number(value))),
      ]),
    );
  }

  /** The first value of each series. */
  async values(title: string): Promise<Record<string, number | null | undefined>> {
    return Object.fromEntries(
      Object.entries(await this.series(title)).map(([name, [first]]) => [name, first]),
    );
  }

  /** A table's columns after its transformations. It has none when it shows its text for no data. */
  async columns(title: string): Promise<ShownField[]> {
    const { frames } = await this.panel(title);
    if (frames.length > 1) throw new Error(`"${title}" shows ${frames.length} tables in place of one.`);
    return frames[0] ?? [];
  }

  /** A table's values, by the name of each column. */
  async rows(title: string): Promise<Row[]> {
    const columns = await this.columns(title);
    return (columns[0]?.values ?? []).map((_, row) =>
      Object.fromEntries(columns.map((column) => [plainName(column), column.values[row] ?? null])),
    );
  }

  /** What a reader sees in a table, by the heading of each column. */
  async texts(title: string): Promise<Record<string, string | undefined>[]> {
    const columns = (await this.columns(title)).filter(({ hidden }) => !hidden);
    return (columns[0]?.values ?? []).map((_, row) =>
      Object.fromEntries(columns.map(({ title, texts }) => [title, texts[row]])),
    );
  }

  /** The page that a click on a cell opens. */
  async click(title: string, row: number, heading: string): Promise<Page> {
    const url = (await this.columns(title)).find((column) => column.title === heading)?.links[row];
    if (!url) throw new Error(`"${heading}" in row ${row} of "${title}" is not a link.`);
    return new Page(this.grafana, url);
  }

  async markers(): Promise<Marker[]> {
    const target = this.dashboard.annotations.list?.[0]?.target;
    if (!target) return [];
    const query = await this.#inTab((tab) =>
      tab.evaluate((text) => window.driver.fillVariables(text), target.query),
    );
    const range = { ...(await this.state()), intervalMs: 0 };
    return toMarkers(target, await this.grafana.influx.query(fillMacros(query, range)));
  }

  /** Puts the whole dashboard on the screen, and lets `look` at it. */
  draw<T>(look: (tab: Tab) => Promise<T>): Promise<T> {
    return this.#inTab(async (tab) => {
      await tab.evaluate(() => window.driver.draw());
      const drawn = tab.locator('[data-testid="data-testid panel content"] > *');
      await drawn.nth(panelsOf(this.dashboard).length - 1).waitFor({ state: 'attached' });
      return look(tab);
    });
  }

  #shown(): Promise<ShownDashboard> {
    return this.#inTab((tab) => tab.evaluate(() => window.driver.dashboard()));
  }

  #inTab<T>(work: (tab: Tab) => Promise<T>): Promise<T> {
    return this.grafana.inTab(this.#visit, work);
  }
}

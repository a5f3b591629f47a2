import type { Influx } from '../../support/influx.ts';
import { type Row, type Series, seriesOf } from '../../support/influx-http.ts';
import type { QueryRequest, SentQuery } from '../browser/contract.ts';

type Range = Pick<QueryRequest, 'fromMs' | 'toMs' | 'intervalMs'>;
type Cell = Row[string];

interface Column {
  name: string;
  values: Cell[];
  title?: string;
  labels?: Row;
}

export function fillMacros(query: string, { fromMs, toMs, intervalMs }: Range): string {
  return query
    .replaceAll('$timeFilter', `time >= ${fromMs}ms and time <= ${toMs}ms`)
    .replaceAll('$__interval_ms', String(intervalMs))
    .replaceAll('$__interval', `${intervalMs}ms`);
}

/** A column of nothing but nulls is a number, whatever the field is. */
function typeOf({ name, values }: Column): string {
  return name === 'Time' ? 'time' : typeof (values.find((value) => value !== null) ?? 0);
}

function frame(refId: string, columns: Column[], name?: string): object {
  const fields = columns.map((column) => ({
    ...{ name: column.name, type: typeOf(column), labels: column.labels },
    config: { displayNameFromDS: column.title },
  }));
  return { schema: { refId, name, fields }, data: { values: columns.map(({ values }) => values) } };
}

function cells(series: Series[], index: number): Cell[] {
  return series.flatMap(({ values = [] }) => values.map((row) => row[index] ?? null));
}

function times(series: Series[]): Column {
  return { name: 'Time', values: cells(series, 0).map((time) => Date.parse(String(time))) };
}

let tablesMade = 0;

function asTable({ refId }: SentQuery, series: Series[]): object[] {
  const [first] = series;
  if (!first) return [];
  const tags = Object.keys(first.tags ?? {}).map((name) => ({
    ...{ name, title: name },
    values: series.flatMap(({ tags, values = [] }) => values.map(() => tags?.[name] ?? '')),
  }));
  // Grafana gives them in any order.
  if (++tablesMade % 2) tags.reverse();
  const fields = first.columns.map((name, index) => ({ name, title: name, values: cells(series, index) }));
  return [frame(refId, [times(series), ...tags, ...fields.slice(1)], first.name)];
}

function asSeries({ refId, alias = '' }: SentQuery, series: Series): object[] {
  const { columns, tags } = series;
  if (columns[0] !== 'time') return [frame(refId, [{ name: 'Value', values: cells([series], 1) }])];
  return columns.slice(1).map((column, index) => {
    const title = alias.replace('$col', column).replace(/\$tag_(\w+)/g, (_, tag) => String(tags?.[tag]));
    const value = { name: 'Value', title, labels: tags, values: cells([series], index + 1) };
    return frame(refId, [times([series]), value], title);
  });
}

/** What Grafana's server answers a panel or a variable: it fills in the macros, and makes frames of the results. */
export async function answer(influx: Influx, request: QueryRequest): Promise<string> {
  const results = request.queries.map(async (sent) => {
    try {
      const series = await seriesOf(influx.connection, fillMacros(sent.query, request));
      const isTable = sent.resultFormat === 'table';
      const frames = isTable ? asTable(sent, series) : series.flatMap((each) => asSeries(sent, each));
      return [sent.refId, { frames }];
    } catch (error) {
      return [sent.refId, { error: String(error) }];
    }
  });
  return JSON.stringify({ results: Object.fromEntries(await Promise.all(results)) });
}

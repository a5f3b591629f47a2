import type { DynamicConfigValue } from '@grafana/grafana-foundation-sdk/dashboard';
import { type Link, TO_QUERY, TO_ROUTE } from '../links.ts';
import { fixedColor } from './chart.ts';
import { type Mapping, NO_LINE, SHORT_PATH, shortSql } from './mappings.ts';
import { type Limits, thresholds } from './stat.ts';

export interface Column {
  /** In the query's result. */
  readonly name: string;
  readonly title: string;
  readonly properties: readonly DynamicConfigValue[];
}

function column(name: string, title: string, properties: Record<string, unknown>): Column {
  const all = { displayName: title, noValue: '–', ...properties };
  const defined = Object.entries(all).filter(([, value]) => value !== undefined);
  return { name, title, properties: defined.map(([id, value]) => ({ id, value })) };
}

function extend(base: Column, ...properties: DynamicConfigValue[]): Column {
  return { ...base, properties: [...base.properties, ...properties] };
}

/** Without `widthPx` it shares the room that is left. The unit keeps an id of digits from being rounded. */
export function text(
  name: string,
  title: string,
  { widthPx, link }: { widthPx?: number; link?: Link } = {},
): Column {
  return column(name, title, {
    unit: 'string',
    // A text that was calculated, or is empty throughout, would be aligned as a number.
    'custom.align': 'left',
    links: link && [link],
    ...(widthPx ? { 'custom.width': widthPx } : { 'custom.minWidth': 200 }),
  });
}

export function number(name: string, title: string, unit: string, decimals?: number): Column {
  return column(name, title, {
    unit,
    decimals,
    'custom.width': Math.max(80, 36 + 7 * title.length),
    'custom.align': 'right',
    // A calculated column is not a number where one of its inputs is missing.
    mappings: [{ type: 'special', options: { match: 'null+nan', result: { text: '–' } } }],
  });
}

export function narrow(base: Column): Column {
  return extend(base, { id: 'custom.width', value: 24 + 8 * base.title.length });
}

export function count(name: string, title: string): Column {
  return number(name, title, 'locale', 0);
}

export function duration(name: string, title: string): Column {
  return number(name, title, 'ms');
}

export function share(name: string, title: string): Column {
  return number(name, title, 'percentunit', 1);
}

/** A duration with a bar as long as its share of the column's largest. */
export function durationBar(name: string, title: string): Column {
  const cell = { type: 'gauge', mode: 'basic', valueDisplayMode: 'text' };
  const properties = {
    unit: 'ms',
    min: 0,
    fieldMinMax: true,
    'custom.width': 150,
    'custom.cellOptions': cell,
  };
  return extend(column(name, title, properties), fixedColor('blue'));
}

export function warnFrom(limits: Limits, base: Column): Column {
  return extend(
    base,
    { id: 'thresholds', value: thresholds(limits).build() },
    { id: 'color', value: { mode: 'thresholds' } },
    { id: 'custom.cellOptions', value: { type: 'color-text' } },
  );
}

/** Shows the first mapping that matches in place of the value. Links that name the column get that too. */
export function mapped(base: Column, mappings: readonly Mapping[]): Column {
  return extend(base, { id: 'mappings', value: mappings });
}

/** Shows stored values under other words. */
export function labelled(base: Column, labels: Record<string, { text: string; color: string }>): Column {
  return extend(
    base,
    { id: 'mappings', value: [{ type: 'value', options: labels }] },
    { id: 'custom.cellOptions', value: { type: 'color-text' } },
  );
}

export function whenMissing(base: Column, shown: string): Column {
  return extend(base, { id: 'noValue', value: shown });
}

/** Not shown, but there for the row's links. */
export function hidden(base: Column): Column {
  return extend(whenMissing(base, ''), { id: 'custom.hideFrom.viz', value: true });
}

/** Wrapped, with a button that shows all of it for copying. */
export function longText(base: Column): Column {
  return copyable(extend(base, { id: 'custom.wrapText', value: true }));
}

/** All of it, in a row as high as it needs. The type `json-view` keeps indents. */
export function wholeText(name: string, title: string, type: 'auto' | 'json-view' = 'auto'): Column {
  return extend(longText(text(name, title)), {
    id: 'custom.cellOptions',
    value: { type, dynamicHeight: true },
  });
}

/** Whether it has the button that shows the stored value. */
export function copyable(base: Column, value = true): Column {
  return extend(base, { id: 'custom.inspect', value });
}

/** What three lines hold in a table with many columns. */
export const CROWDED_SQL_LENGTH = 90;

export function sql(name: string, title: string, link: Link, length = 130): Column {
  return mapped(longText(text(name, title, { link })), shortSql(length));
}

export function callSite(name: string, title = 'Call site'): Column {
  return mapped(longText(text(name, title, { widthPx: 230 })), [NO_LINE, ...SHORT_PATH]);
}

export function time(title: string, name = 'Time'): Column {
  return column(name, title, { unit: 'dateTimeAsIso', 'custom.width': 165 });
}

export const LOCATION = longText(text('location', 'Location', { widthPx: 240, link: TO_ROUTE }));
export const FINGERPRINT = hidden(text('fingerprint', 'Fingerprint'));
export const SQL = sql('sql', 'SQL', TO_QUERY);
export const CALL_SITE = callSite('call_site');
export const TOTAL = durationBar('total', 'Total time');
export const MEAN = duration('mean', 'Mean');
export const MAX = duration('max', 'Max');
export const CALLS = count('calls', 'Calls');
export const ERRORS = warnFrom([1, 10], count('errors', 'Errors'));

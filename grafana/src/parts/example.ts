import type { Read } from '../influxql.ts';
import { exampleLink } from '../links.ts';
import * as column from '../panels/columns.ts';
import { ifEmpty, replace } from '../panels/mappings.ts';

/** The id of a request that shows the row's problem, for the two columns below. */
export function exampleFields(read: Read<'request_id'>): Record<string, string> {
  return { request_id: read('request_id'), example_view: read('request_id') };
}

/** A second query, for the row's time: `last` gives that of its point only when nothing else is selected. */
export function exampleTime(read: Read<'request_id'>): Record<string, string> {
  return { example: read('request_id') };
}

export function exampleColumns(idColumn = 'request_id', viewColumn = 'example_view'): column.Column[] {
  const id = column.text(idColumn, 'Example', { widthPx: 120, link: exampleLink(viewColumn) });
  const view = column.hidden(column.text(viewColumn, 'Example opens'));
  return [
    column.mapped(id, [replace(/^.*$/s, 'Open request'), ifEmpty('None: see route')]),
    column.mapped(view, [replace(/^.*$/s, 'request'), ifEmpty('route')]),
  ];
}

import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import { TableCellHeight, TableSortByFieldStateBuilder } from '@grafana/grafana-foundation-sdk/common';
import type { DataTransformerConfig, Panel } from '@grafana/grafana-foundation-sdk/dashboard';
import { PanelBuilder } from '@grafana/grafana-foundation-sdk/table';
import { targets } from '../data-source.ts';
import type { Column } from './columns.ts';
import { arrange, limit, sortBy } from './transformations.ts';

interface Table {
  readonly title: string;
  readonly description: string;
  /** Shown when there are no rows. */
  readonly whenEmpty: string;
  readonly queries: readonly string[];
  /** Makes one table out of several queries' results. */
  readonly combine?: readonly DataTransformerConfig[];
  readonly columns: readonly Column[];
  /** Largest first, unless `ascending`. */
  readonly orderBy?: Column;
  readonly ascending?: boolean;
  readonly maxRows?: number | undefined;
  /** Of 24 columns. */
  readonly width?: number;
  readonly height?: number;
  /** Room for two lines in every row. Grafana does not measure a text that it has calculated. */
  readonly tallRows?: boolean;
}

/** Three lines: an ORM's SQL can run to hundreds. */
const MAX_ROW_HEIGHT_PX = 66;

function tableBuilder(definition: Table): PanelBuilder {
  const { columns, orderBy, ascending = false, combine = [], maxRows, width = 24, height = 9 } = definition;
  const builder = new PanelBuilder()
    .title(definition.title)
    .description(definition.description)
    .span(width)
    .height(height)
    .noValue(definition.whenEmpty)
    .targets(targets('table', definition.queries))
    .transformations([
      ...combine,
      ...(orderBy ? [sortBy(orderBy.name, !ascending)] : []),
      ...(maxRows ? [limit(maxRows)] : []),
      ...arrange(columns.map(({ name }) => name)),
    ]);
  if (orderBy)
    builder.sortBy([new TableSortByFieldStateBuilder().displayName(orderBy.title).desc(!ascending)]);
  for (const { name, properties } of columns) builder.overrideByName(name, [...properties]);
  return definition.tallRows ? builder.cellHeight(TableCellHeight.Lg) : builder;
}

/** The texts of one thing, uncut. A single column needs no heading. */
export function details(definition: Omit<Table, 'orderBy'>): Builder<Panel> {
  return tableBuilder(definition).showHeader(definition.columns.length > 1);
}

export function table(definition: Table & { readonly orderBy: Column }): Builder<Panel> {
  const panel = tableBuilder(definition).build();
  return { build: () => ({ ...panel, options: { ...panel.options, maxRowHeight: MAX_ROW_HEIGHT_PX } }) };
}

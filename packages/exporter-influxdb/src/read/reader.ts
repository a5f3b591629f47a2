import {
  COMMON_TAGS,
  type FieldOf,
  MEASUREMENTS,
  type Measurement,
  type MeasurementDefinition,
  type RollupQuery,
  type RollupRow,
  type SampleQuery,
  type SampleRow,
  type StoreReader,
  type TagOf,
} from '@acme/schema';
import type { InfluxConnection } from '../server/connection.ts';
import { Server } from '../server/server.ts';
import { sampleStatement } from './influxql.ts';
import { number, type Row, select, text } from './rows.ts';
import { selectRollups } from './select-rollups.ts';

const QUERY_TIMEOUT_MS = 30_000;

function tagsOf(row: Row, names: readonly string[]): Record<string, string> {
  return Object.fromEntries(names.map((name) => [name, text(row(name))]));
}

function fieldsOf(
  row: Row,
  measurement: Measurement,
  names: readonly string[],
): Record<string, string | number> {
  const { fields }: MeasurementDefinition = MEASUREMENTS[measurement];
  return Object.fromEntries(
    names.map((name) => [name, (fields[name]?.type === 'string' ? text : number)(row(name))]),
  );
}

/** Reads InfluxDB 1.x, 2.x or 3 through InfluxQL. */
export function createInfluxReader(
  connection: InfluxConnection,
  { timeoutMs = QUERY_TIMEOUT_MS } = {},
): StoreReader {
  const server = new Server(connection, { timeoutMs, background: false });

  return {
    description: `InfluxDB at ${connection.url}, bucket ${connection.bucket}`,

    async rollups<M extends Measurement, F extends FieldOf<M>, T extends TagOf<M> = never>(
      query: RollupQuery<M, F, T>,
    ): Promise<RollupRow<M, F, T>[]> {
      const rows = (await selectRollups(server, query)).map((row) => ({
        timeMs: query.stepMs === undefined ? query.range.fromMs : number(row('time')),
        tags: tagsOf(row, query.groupBy ?? []),
        fields: fieldsOf(row, query.measurement, query.fields),
      }));
      // The rows are built from the schema that these types are derived from.
      return rows.sort((a, b) => a.timeMs - b.timeMs) as RollupRow<M, F, T>[];
    },

    async samples(query: SampleQuery): Promise<SampleRow[]> {
      const { fields, tags } = MEASUREMENTS.spans;
      const rows = (await select(server, sampleStatement(query))).map((row) => ({
        timeMs: number(row('time')),
        ...tagsOf(row, [...tags, ...COMMON_TAGS]),
        ...fieldsOf(row, 'spans', Object.keys(fields)),
      })) as SampleRow[];
      if (query.order === 'newest') return rows;
      return rows.sort((a, b) => b.duration_ms - a.duration_ms || b.timeMs - a.timeMs);
    },

    close: () => server.transport.close(),
  };
}

// InfluxDB 1.x and 2.x read each field of each series by itself. So over a long range, as few are asked for as will do.
import { BUCKET_FIELDS } from '@acme/schema';
import type { Server } from '../server/server.ts';
import { type Rollups, rollupStatement, withUsualField } from './influxql.ts';
import { selectFields } from './lanes.ts';
import { type Row, select } from './rows.ts';
import { selectHistograms } from './select-histograms.ts';
import { selectQuantiles } from './select-quantiles.ts';

const LONG_RANGE_MS = 3 * 3_600_000;

export async function selectRollups(server: Server, query: Rollups): Promise<Row[]> {
  const { range, quantiles, groupBy = [], stepMs } = query;
  const fields = withUsualField(query);
  const whole = rollupStatement({ ...query, fields });
  const isLong = range.toMs - range.fromMs >= LONG_RANGE_MS;
  if (!whole || !isLong || (await server.identify()).generation === 3) return select(server, whole);
  const plain = fields.filter((name) => !name.startsWith('le_'));
  if (fields.length - plain.length === BUCKET_FIELDS.length) {
    return quantiles && groupBy.length <= 1 && stepMs === undefined
      ? selectQuantiles(server, query, plain, quantiles)
      : selectHistograms(server, query, plain);
  }
  return selectFields(server, query, fields);
}

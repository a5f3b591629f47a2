import { createHash } from 'node:crypto';
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { createInfluxReader } from '@acme/exporter-influxdb';
import { expect, test } from 'vitest';
import { ALL_TIME } from '../stores/points.ts';
import { releasedDirectory } from '../stores/released.ts';
import { FLUSH_MS, openWriter, shareInflux, spoolFiles } from './rig.ts';

const { rig } = shareInflux();

const hashOf = (url: string, org: string, bucket: string): string =>
  createHash('sha256')
    .update(JSON.stringify([url, org, bucket]))
    .digest('hex')
    .slice(0, 12);

test('a spool of release 0.1.0 is sent whole, and reads as points of no version', async () => {
  const { connection } = await rig();
  const spoolDirectory = join(releasedDirectory('spooled'), 'spool');
  // The files name their server, which here has another port.
  const then = hashOf('http://127.0.0.1:18086', 'acme', 'released');
  const now = hashOf(connection.url, connection.org, connection.bucket);
  for (const name of spoolFiles(spoolDirectory)) {
    renameSync(join(spoolDirectory, name), join(spoolDirectory, name.replace(then, now)));
  }
  const { writer, messages } = openWriter(connection, { spoolDirectory });
  await writer.flush(FLUSH_MS);
  expect([spoolFiles(spoolDirectory), messages, writer.stats().pointsDropped]).toEqual([[], [], 0]);

  const reader = createInfluxReader(connection);
  const query = { range: ALL_TIME, fields: ['count'], where: { 'service.version': '' } } as const;
  const counts = { requests: 12, jobs: 1, sql_queries: 43, errors: 4 };
  for (const [measurement, count] of Object.entries(counts)) {
    expect(await reader.rollups({ ...query, measurement }), measurement).toMatchObject([
      { fields: { count } },
    ]);
  }
  const where = { kind: ['request', 'job'] };
  expect(await reader.samples({ range: ALL_TIME, where, order: 'newest', limit: 99 })).toHaveLength(13);
});

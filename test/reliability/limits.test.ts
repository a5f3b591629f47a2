import { describe, expect, test } from 'vitest';
import { shareInflux, spoolFiles } from '../influxdb/rig.ts';
import { runApp } from '../support/app.ts';
import { type Store, storedCount, storedRows, storedSpans } from '../support/stored.ts';
import { waitFor } from '../support/wait-for.ts';
import { fixture } from './traffic.ts';

const { rig } = shareInflux();

// They would take up series, as the machine's speed decides.
const NO_TIMED_FINDINGS = { ACME_OTEL_BLOCKED_MS: '3600000', ACME_OTEL_SLOW_QUERY_MS: '3600000' };

const sum = (rows: { count: number }[]): number => rows.reduce((total, row) => total + row.count, 0);

describe.each(['InfluxDB', 'the embedded store'])('in %s', (name) => {
  async function exceed(limit: string): Promise<{ store: Store; messages: string[] }> {
    const front = name === 'InfluxDB' ? await rig() : undefined;
    const app = await runApp(fixture('excess.cjs'), {
      args: [limit],
      env: { ...front?.env, ...NO_TIMED_FINDINGS },
    });
    expect(app.code, app.stderr).toBe(0);
    // A large last window may take longer to send than an exit waits.
    await waitFor(async () => {
      if (spoolFiles(`${app.directory}/spool`).length === 0) return true;
      const env = { ...front?.env, ACME_OTEL_DIR: app.directory };
      await runApp(new URL('../agent/fixtures/idle.cjs', import.meta.url), { env });
    });
    const store = front ?? app;
    expect(await storedRows(store, 'runtime')).toMatchObject([{ points_dropped: 0 }]);
    return { store, messages: app.stderr.trim().split('\n').slice(1) };
  }

  test.each([
    { limit: 'locations', kept: 1000, sent: 1100, measurement: 'requests', tag: 'location' },
    { limit: 'jobNames', kept: 300, sent: 350, measurement: 'jobs', tag: 'location' },
    { limit: 'fingerprints', kept: 2000, sent: 2100, measurement: 'sql_queries', tag: 'fingerprint' },
    { limit: 'operations', kept: 1000, sent: 1100, measurement: 'operations', tag: 'operation' },
    { limit: 'errorTypes', kept: 200, sent: 250, measurement: 'errors', tag: 'error_type' },
    { limit: 'queues', kept: 100, sent: 150, measurement: 'jobs', tag: 'queue' },
    { limit: 'tagValues', kept: 100, sent: 150, measurement: 'jobs', tag: 'tenant' },
  ] as const)(
    '$limit beyond $kept are counted under other',
    async ({ limit, kept, sent, measurement, tag }) => {
      const { store, messages } = await exceed(limit);
      const rows = await storedRows(store, measurement, tag === 'tenant' ? [tag] : []);
      expect(rows.filter((row) => row[tag] !== 'other').map((row) => row.count)).toEqual(Array(kept).fill(1));
      expect(sum(rows.filter((row) => row[tag] === 'other'))).toBe(sent - kept);
      expect(await storedCount(store, limit === 'locations' ? 'requests_total' : 'jobs')).toBe(sent);
      expect(messages).toEqual([expect.stringMatching(new RegExp(`more than ${kept} .*under "other"`))]);
    },
  );

  test('a finding keeps its SQL beyond the limit on fingerprints', async () => {
    const { store } = await exceed('lateFinding');
    const loops = (await storedRows(store, 'findings')).filter(({ kind }) => kind === 'n_plus_one');
    expect(loops).toMatchObject([{ location: 'loop', sql: expect.stringMatching(/^SELECT abs/) }]);
  });

  test('series beyond 10,000 are counted under other', async () => {
    const { store, messages } = await exceed('series');
    const [jobs, queries] = [await storedRows(store, 'jobs'), await storedRows(store, 'sql_queries')];
    expect(jobs.length + queries.length).toBeGreaterThan(9900);
    expect(jobs.length + queries.length).toBeLessThanOrEqual(10_000);
    expect(queries.filter((row) => row.location === 'other')).toMatchObject([{ fingerprint: 'other' }]);
    expect([sum(jobs), sum(queries)]).toEqual([120, 12_000]);
    expect(await storedCount(store, 'sql_queries_total')).toBe(12_000);
    expect(messages).toEqual([expect.stringContaining('more than 10000 series')]);
  });

  test('an eleventh custom tag is left out, and its jobs are counted', async () => {
    const { store, messages } = await exceed('tags');
    const rows = await storedRows(store, 'jobs', ['tag_9', 'tag_10']);
    expect([rows.some((row) => row.tag_9), rows.some((row) => row.tag_10)]).toEqual([true, false]);
    expect(sum(rows)).toBe(12);
    expect(messages).toEqual([expect.stringContaining('"tag_10" was left out')]);
  });

  test('a sample keeps 200 spans, and all its queries are counted', async () => {
    const { store } = await exceed('spans');
    const spans = await storedSpans(store);
    expect(spans).toHaveLength(200);
    expect(spans.filter(({ kind }) => kind === 'job')).toMatchObject([{ query_count: 1500 }]);
    expect(await storedCount(store, 'sql_queries')).toBe(1500);
  });

  test('a name is cut to 200 characters', async () => {
    const { store } = await exceed('name');
    expect(await storedRows(store, 'jobs')).toMatchObject([{ location: 'n'.repeat(200), count: 1 }]);
  });

  test('a statement of over 1 MiB is stored in 4 KB', async () => {
    const { store } = await exceed('statement');
    const rows = await storedRows(store, 'sql_queries');
    expect(rows).toMatchObject([{ count: 1, sql: expect.stringMatching(/^SELECT abs\(\?\) AS first.*…$/) }]);
    expect(Buffer.byteLength(String(rows[0]?.sql))).toBeLessThanOrEqual(4096);
  });
});

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MEASUREMENTS } from '@acme/schema';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { shareInflux } from '../influxdb/rig.ts';
import { type App, startApp } from '../support/app.ts';
import { startMariadb } from '../support/mysql.ts';
import { startOtlpReceiver } from '../support/otlp-receiver.ts';
import { startPostgres } from '../support/postgres.ts';
import { startRedis } from '../support/redis.ts';
import type { Server } from '../support/server.ts';
import { type Store, storedCount, storedRows, storedSpans } from '../support/stored.ts';
import { tempDirectory } from '../support/temp-directory.ts';
import { waitFor } from '../support/wait-for.ts';
import { fixture, stop } from './traffic.ts';

const SECRET = /canary\w*|7355608111222/gi;
const STATUSES = {
  postgres: 200,
  mysql: 200,
  sqlite: 200,
  redis: 200,
  outgoing: 200,
  errors: 500,
  nothing: 404,
};
/** The outgoing route calls the app itself twice. */
const REQUESTS = Object.keys(STATUSES).length + 2;
/** Each shows that the work which held secrets was recorded in the place that is searched. */
const MARKERS = ['pg_marker', 'postgres_js_marker', 'mysql_marker', 'sqlite_marker', 'GETDEL', 'RangeError'];
/** Only the stores have plans. */
const STORED_MARKERS = [...MARKERS, 'planted.secret = ?', 'Table scan on planted'];

const { rig } = shareInflux();
const servers: Record<string, Server> = {};
beforeAll(async () => {
  servers.POSTGRES_URL = await startPostgres();
  servers.MYSQL_URL = await startMariadb();
  servers.REDIS_URL = await startRedis();
});
afterAll(() => Promise.all(Object.values(servers).map((server) => server.stop())));

async function exercise(env: Record<string, string>): Promise<App> {
  const urls = Object.fromEntries(Object.entries(servers).map(([name, { url }]) => [name, url]));
  // Queries that read no table would be left out as pings.
  const cwd = tempDirectory('app');
  writeFileSync(join(cwd, 'acme-otel.config.cjs'), 'module.exports = { housekeeping: true };');
  const app = await startApp(fixture('secrets.cjs'), {
    cwd,
    env: { ...urls, ACME_OTEL_INTERVAL_MS: '200', ACME_OTEL_EXPLAIN: '1', ...env },
  });
  onTestFinished(async () => void (await app.stop('SIGKILL')));
  for (const [route, status] of Object.entries(STATUSES)) {
    const response = await fetch(`${app.url}/${route}/canary_path?token=canary_query`, {
      method: 'POST',
      headers: {
        authorization: 'Bearer canary_authorization',
        cookie: 'session=canary_cookie',
        referer: 'http://shop.test/canary_referer',
        'user-agent': 'canary_user_agent',
        'x-forwarded-for': 'canary_forwarded',
        'x-request-id': 'not an id: canary_request_id',
        baggage: 'user=canary_baggage',
        'content-type': 'application/json',
      },
      body: JSON.stringify({ password: 'canary_body' }),
    });
    expect(response.status, await response.text()).toBe(status);
  }
  return app;
}

const secretsIn = (text: string): string[] => [...new Set(text.match(SECRET))];

function expectNoSecret(text: string, markers = MARKERS): void {
  expect(secretsIn(text)).toEqual([]);
  expect(markers.filter((marker) => !text.includes(marker))).toEqual([]);
}

function waitForPlans(store: Store): Promise<unknown> {
  const isPlanted = (row: Record<string, unknown>) =>
    String(row.sql).includes('FROM planted') && row['plan.note'];
  return waitFor(async () => (await storedRows(store, 'findings')).filter(isPlanted).length === 4);
}

/** The names and bytes of all files under a folder. */
function filesOf(directory: string): string {
  return readdirSync(directory, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => `${name}\n${readFileSync(join(parentPath, name), 'latin1')}`)
    .join('\n');
}

test('no secret reaches InfluxDB', async () => {
  const front = await rig();
  const app = await exercise(front.env);
  await waitFor(async () => (await storedCount(front, 'requests')) === REQUESTS);
  await waitForPlans(front);
  await stop(app);
  expectNoSecret(JSON.stringify(front.requests), STORED_MARKERS);
  expectNoSecret(JSON.stringify(await front.query('SELECT * FROM /.*/')));
});

test("no secret reaches the spool, and nor does InfluxDB's token", async () => {
  const front = await rig({ generation: 2 });
  const app = await exercise({ ...front.env, INFLUX_TOKEN: 'canary_influx_token' });
  const messages = await stop(app);
  expectNoSecret(filesOf(app.directory));
  expectNoSecret(messages.join('\n'), ['INFLUX_TOKEN was refused']);
});

test('no secret reaches the embedded store', async () => {
  const app = await exercise({});
  await waitForPlans(app);
  await stop(app);
  expect(await storedCount(app, 'requests')).toBe(REQUESTS);
  expectNoSecret(filesOf(app.directory));
  // In the file, a text may be split between two pages.
  const rollups = Object.keys(MEASUREMENTS).filter((name) => name !== 'spans');
  const rows = await Promise.all([storedSpans(app), ...rollups.map((name) => storedRows(app, name))]);
  expectNoSecret(JSON.stringify(rows), STORED_MARKERS);
});

test.each(['http/protobuf', 'http/json'])('no secret reaches an OTLP receiver over %s', async (protocol) => {
  const receiver = await startOtlpReceiver();
  onTestFinished(() => receiver.stop());
  const app = await exercise({
    OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url,
    OTEL_EXPORTER_OTLP_PROTOCOL: protocol,
  });
  await stop(app);
  expectNoSecret(receiver.requests.map(({ headers, body }) => JSON.stringify(headers) + body).join('\n'));
  // With OTLP on, the store is fed by other spans: those of OpenTelemetry's SDK.
  expectNoSecret(filesOf(app.directory));
});

test('no secret reaches the development log or a JSON log of every event', async () => {
  const lines = await stop(await exercise({ ACME_OTEL_LOG: 'sql,writes,requests,findings' }));
  expectNoSecret(lines.filter((line) => line.startsWith('{')).join('\n'));
  expectNoSecret(lines.filter((line) => !line.startsWith('{')).join('\n'), [
    'pg_marker',
    'N+1',
    'Slow query',
  ]);
});

test('raw SQL, when asked for, is logged and still not stored', async () => {
  const app = await exercise({ ACME_OTEL_LOG: 'sql', ACME_OTEL_LOG_RAW_SQL: '1' });
  expect(secretsIn((await stop(app)).join('\n'))).toContain('canary_literal');
  expectNoSecret(filesOf(app.directory));
});

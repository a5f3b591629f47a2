// Every other monitor reports to sinks on loopback, with its telemetry and cloud detection off.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type RequestListener, type Server } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { unzipSync } from 'node:zlib';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { type AppOptions, startApp } from '../support/app.ts';
import { createCertificate } from '../support/certificate.ts';
import { NODES } from '../support/nodes.ts';
import { startPostgres } from '../support/postgres.ts';
import { storedRows } from '../support/stored.ts';
import { countsBy, fixture } from './fixture.ts';

const OURS = '@acme/otel-register';
const LOOP_LINE =
  readFileSync(fixture('beside.cjs'), 'utf8')
    .split('\n')
    .findIndex((line) => line.endsWith('// loop')) + 1;
/** What New Relic needs to hear before it traces. The others accept it too. */
const WELCOME = { agent_run_id: '1', account_id: '1', trusted_account_key: '1', primary_application_id: '1' };

const certificate = createCertificate();
const pem = readFileSync(certificate);
const servers: Server[] = [];
let postgres: Awaited<ReturnType<typeof startPostgres>>;

async function serve(listener: RequestListener, scheme = 'http'): Promise<string> {
  const server =
    scheme === 'http' ? createServer(listener) : createSecureServer({ key: pem, cert: pem }, listener);
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `${scheme}://127.0.0.1:${Object(server.address()).port}`;
}

beforeAll(async () => {
  postgres = await startPostgres();
  const client = new pg.Client(postgres.url);
  await client.connect();
  await client.query('CREATE TABLE shelved_books (id int, title text)');
  await client.end();
});
afterAll(async () => {
  for (const server of servers) server.close().closeAllConnections();
  await postgres?.stop();
});

async function run(monitor: string, preloads: string[], node: AppOptions['node']) {
  let reported = '';
  let writes = 0;
  const collect: RequestListener = async (request, response) => {
    const body = await buffer(request);
    const isZipped = /gzip|deflate/.test(request.headers['content-encoding'] ?? '');
    // New Relic sends its traces as span events, and other things by their duration.
    if (!/method=(?!span_event_data)/.test(request.url ?? '')) reported += isZipped ? unzipSync(body) : body;
    response
      .writeHead(request.url?.includes('/intake/') ? 202 : 200)
      .end(JSON.stringify({ return_value: WELCOME }));
  };
  const env = {
    MONITOR: monitor,
    IS_MONITORED: preloads.includes(OURS) ? '1' : undefined,
    DATABASE: postgres.url,
    SINK: await serve(collect),
    SECURE_SINK: await serve(collect, 'https'),
    ECHO: `${await serve((request, response) => response.end(JSON.stringify(request.headersDistinct)))}/echoed`,
    ACME_OTEL_COMPOSE_URL: await serve((request, response) => {
      writes += 1;
      request.resume().on('end', () => response.writeHead(204, { 'x-influxdb-version': '2.7' }).end());
    }),
    ACME_OTEL_QUIET: '1',
    NODE_EXTRA_CA_CERTS: certificate,
  };
  const nodeArgs = preloads.flatMap((preload) => ['--require', preload]);
  const app = await startApp(fixture('beside.cjs'), { node, flag: 'none', nodeArgs, env });
  const headers = await (await fetch(`${app.url}/shelves/1`)).json();
  const exit = await app.exited;
  const mentions = (pattern: RegExp): number => reported.match(pattern)?.length ?? 0;
  const traces = {
    queries: mentions(/shelved_books/g),
    requests: mentions(/\/shelves\//g),
    calls: mentions(/\/echoed/g),
    ours: mentions(
      new RegExp(`/api/v2/|/ping|127\\.0\\.0\\.1:${new URL(env.ACME_OTEL_COMPOSE_URL).port}\\b`, 'g'),
    ),
  };
  return { app, writes, echo: new URL(env.ECHO).host, seen: { exit, headers, traces } };
}

describe.each(NODES)('on $name', (node) => {
  test.each(['dd-trace', 'sentry', 'elastic', 'newrelic', 'opentelemetry'])(
    '%s, loaded before or after us, has the traces and headers that it has alone, and our records are right',
    async (name) => {
      const monitor = fixture(`monitors/${name}.cjs`);
      const [alone, ...beside] = await Promise.all([
        run(monitor, [monitor], node),
        run(monitor, [monitor, OURS], node),
        run(monitor, [OURS, monitor], node),
      ]);
      expect(JSON.stringify(alone.seen.headers)).toContain('in its trace');
      expect(alone.seen.traces.queries).toBeGreaterThanOrEqual(6);
      for (const { app, seen, echo, writes } of beside) {
        expect.soft(seen).toEqual(alone.seen);
        expect.soft(writes).toBeGreaterThan(0);
        expect.soft(app.stderr.replace(/.*has its own OpenTelemetry SDK.*\n/, '')).toBe(alone.app.stderr);
        expect.soft(await countsBy(app, 'requests', 'location')).toEqual({ 'GET /shelves/:id': 1 });
        expect.soft(await countsBy(app, 'sql_queries', 'location')).toEqual({ 'GET /shelves/:id': 6 });
        expect.soft(await countsBy(app, 'operations', 'operation')).toEqual({ [`GET ${echo}`]: 3 });
        expect
          .soft((await storedRows(app, 'findings')).filter(({ kind }) => kind === 'n_plus_one'))
          .toMatchObject([{ call_site: `fixtures/beside.cjs:${LOOP_LINE}` }]);
      }
    },
  );
});

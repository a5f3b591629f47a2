import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { type App, runApp, startApp } from '../support/app.ts';
import { createCertificate } from '../support/certificate.ts';
import { freePort } from '../support/free-port.ts';
import { startInflux } from '../support/influx.ts';
import { NODES } from '../support/nodes.ts';
import { storedCount, storedRows, storedSpans } from '../support/stored.ts';
import { waitFor } from '../support/wait-for.ts';
import { fixture, operationsByLocation, RUNS } from './operations.ts';

const TRACE_ID = 'a'.repeat(32);
const INBOUND = {
  traceparent: `00-${TRACE_ID}-${'b'.repeat(16)}-01`,
  tracestate: 'shop=1',
  baggage: 'plan=gold',
};
const SCENES = ['plain', 'own', 'secure', 'status', 'refused', 'cut', 'timeout', 'slow', 'unread'];

const exports: string[] = [];
const answer: RequestListener = (request, response) => {
  if (request.url === '/v1/traces') {
    request.on('data', (chunk) => exports.push(String(chunk))).on('end', () => response.end('{}'));
  } else if (request.url === '/unavailable') response.writeHead(503).end();
  else if (request.url === '/moved') response.writeHead(302, { location: '/' }).end();
  else if (request.url === '/cut') response.write('half', () => response.socket?.end());
  else if (request.url === '/slow-body') response.write('a', () => setTimeout(() => response.end('b'), 150));
  else if (request.url === '/endless') response.write('more');
  else if (request.url !== '/never') response.end(JSON.stringify(request.headersDistinct));
};

const certificate = createCertificate();
const pem = readFileSync(certificate);
const peers = [createServer(answer), createSecureServer({ key: pem, cert: pem }, answer)];
let env: Record<string, string>;
let peer: string;
let securePeer: string;
let closedPeer: string;

beforeAll(async () => {
  await Promise.all(peers.map((server) => once(server.listen(0, '127.0.0.1'), 'listening')));
  [peer, securePeer] = peers.map((server) => `127.0.0.1:${server.address().port}`);
  closedPeer = `127.0.0.1:${await freePort()}`;
  env = {
    PEER: `http://${peer}`,
    SECURE_PEER: `https://${securePeer}`,
    CLOSED_PEER: `http://${closedPeer}`,
    NODE_EXTRA_CA_CERTS: certificate,
  };
});
afterAll(() => {
  for (const server of peers) server.close().closeAllConnections();
});

describe.each(RUNS)('from .$extension on $node.name', ({ extension, node }) => {
  const ids = Array.from({ length: 20 }, (_, index) => `caller-${index}`);
  const seen: Record<string, string> = {};
  let app: App;
  let queued: string[];
  let stored: Record<string, string[]>;

  beforeAll(async () => {
    const everySample = { ...env, ACME_OTEL_SAMPLES_PER_SECOND: '1000' };
    app = await startApp(fixture(`outgoing.${extension}`), { node, env: everySample });
    const get = async (path: string, headers = {}) => (await fetch(app.url + path, { headers })).text();
    for (const client of ['fetch', 'request']) {
      for (const scene of SCENES) seen[`${client} ${scene}`] = await get(`/${client}/${scene}`);
      seen[`${client} traced`] = await get(`/${client}/plain`, INBOUND);
    }
    for (const scene of ['list', 'deaf']) seen[scene] = await get(`/request/${scene}`);
    queued = await Promise.all(ids.map((id) => get('/request/queued', { 'x-request-id': id })));
    await Promise.all(ids.map((id) => get('/fetch/crowd', { 'x-request-id': id })));
    await get('/fetch/moved');
    await app.stop();
    stored = await operationsByLocation(app, 'http');
  });
  afterAll(() => app?.stop('SIGKILL'));

  describe.each(['fetch', 'request'])('%s', (client) => {
    const at = (scene: string) => stored[`GET /${client}/${scene}`];
    const sent = (scene: string) => JSON.parse(seen[`${client} ${scene}`]);

    test('calls are counted by method and host', () => {
      expect(at('plain')).toEqual([`POST ${peer} ×2`]);
      expect(at('secure')).toEqual([`GET ${securePeer} ×1`]);
    });

    test("W3C context is passed on beside the app's headers", () => {
      const traceparent = [expect.stringMatching(/^00-[\da-f]{32}-[\da-f]{16}-01$/)];
      expect(sent('plain')).toMatchObject({ traceparent, 'x-own': ['kept'] });
      expect(sent('secure')).toMatchObject({ traceparent });
      expect(sent('traced')).toMatchObject({
        traceparent: [expect.stringMatching(`^00-${TRACE_ID}-(?!b{16})`)],
        tracestate: ['shop=1'],
        baggage: ['plan=gold'],
      });
    });

    test("the app's own traceparent is the only one", () => {
      expect(sent('own').traceparent).toEqual(['the-apps-own']);
    });

    test('a bad status, a refusal, a cut body and a timeout are failures, and the app gets its error', () => {
      for (const scene of ['status', 'cut', 'timeout'])
        expect(at(scene), scene).toEqual([`GET ${peer} ×1 errors=1`]);
      expect(at('refused')).toEqual([`GET ${closedPeer} ×1 errors=1`]);
      expect(seen[`${client} refused`]).toBe('ECONNREFUSED');
    });

    test('a call lasts until its body has arrived, and a body that the app drops is no failure', async () => {
      const rows = await storedRows(app, 'operations');
      expect(rows.find(({ location }) => location === `GET /${client}/slow`)?.sum_ms).toBeGreaterThan(140);
      expect(at('unread')).toEqual([`GET ${peer} ×1`]);
    });
  });

  test('a request with a list of headers, or with no listener, works and is counted', () => {
    expect(JSON.parse(seen.list).traceparent).toHaveLength(1);
    expect(seen.deaf).toBe('closed');
    for (const scene of ['list', 'deaf']) expect(stored[`GET /request/${scene}`]).toEqual([`GET ${peer} ×1`]);
  });

  test('concurrent calls stay with their own requests, also when they wait for one socket', async () => {
    expect(queued).toEqual(ids);
    const spans = await storedSpans(app);
    for (const route of ['GET /request/queued', 'GET /fetch/crowd']) {
      const calls = spans.filter(({ kind, location }) => kind === 'http' && location === route);
      expect(calls.map(({ request_id }) => request_id).sort()).toEqual(ids.toSorted());
    }
  });

  test('each redirect that fetch follows is a call', () => {
    expect(stored['GET /fetch/moved']).toEqual([`GET ${peer} ×2`]);
  });

  test('nothing of a path or query is stored, and nothing is warned of', async () => {
    expect(JSON.stringify([stored, await storedSpans(app)])).not.toContain('secret');
    expect(app.stderr.trim().split('\n')).toHaveLength(1);
  });
});

test.each(NODES)(
  'on $name, https alone is recorded, and http is not loaded before the app asks',
  async (node) => {
    const app = await runApp(fixture('https-alone.cjs'), { node, env });
    expect(app.stdout).toBe('http loaded: false\n');
    expect(await operationsByLocation(app, 'http')).toEqual({ background: [`GET ${securePeer} ×1`] });
  },
);

test("the monitor's own writes to InfluxDB and OTLP are never recorded", async () => {
  const influx = await startInflux();
  onTestFinished(() => influx.stop());
  const otlp = {
    OTEL_EXPORTER_OTLP_ENDPOINT: env.PEER,
    OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
    OTEL_EXPORTER_OTLP_TIMEOUT: '30000',
    OTEL_BSP_SCHEDULE_DELAY: '20',
  };
  const app = await startApp(fixture('outgoing.cjs'), {
    env: { ...env, ...influx.env, ...otlp, ACME_OTEL_INTERVAL_MS: '1000' },
  });
  onTestFinished(async () => void (await app.stop('SIGKILL')));
  // The second round would carry the records of the first round's writes.
  for (const round of [1, 2]) {
    const exported = exports.length;
    await fetch(`${app.url}/request/plain`);
    await waitFor(async () => (await storedCount(influx, 'requests')) === round && exports.length > exported);
  }
  await app.stop();
  expect(await operationsByLocation(influx, 'http')).toEqual({ 'GET /request/plain': [`POST ${peer} ×2`] });
  expect(exports.join('').match(/"server\.address"/g)).toHaveLength(2);
  expect(exports.join('')).not.toContain('secret');
});

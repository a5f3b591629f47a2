import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { type App, startApp } from '../support/app.ts';
import { createCertificate } from '../support/certificate.ts';
import { startPostgres } from '../support/postgres.ts';
import { waitForOutput } from '../support/server.ts';
import { storedRows, storedSpans } from '../support/stored.ts';
import { Client, type Sent } from './client.ts';
import { EVERY_SERVER, OWN_CASES } from './routing-cases.ts';
import { allRunsOf, byLocation, fixture } from './servers.ts';

const FRAMEWORKS = Object.keys(OWN_CASES);
const SECURE = ['https', 'http2-compat'];
const RUNS = allRunsOf(...FRAMEWORKS, 'http', 'https', 'http2-compat', 'http2-core');

const BODIES: Record<string, [type: string, text: string]> = {
  '/json': ['application/json', '{"title":"secret"}'],
  '/upload': [
    'multipart/form-data; boundary=edge',
    '--edge\r\nContent-Disposition: form-data; name="file"; filename="a.txt"\r\n\r\nsecret\r\n--edge--\r\n',
  ],
  '/raw': ['application/octet-stream', 'secret'],
};
const CROWD = Array.from({ length: 30 }, (_, index) => `crowd-${index}`);

const certificate = createCertificate();
let postgres: Awaited<ReturnType<typeof startPostgres>>;
beforeAll(async () => {
  postgres = await startPostgres();
});
afterAll(() => postgres?.stop());

const as = (id: string, { headers, ...rest }: Sent = {}): Sent => ({
  ...rest,
  headers: { 'x-request-id': id, ...headers },
});
const post = (path: string): Sent => ({
  method: 'POST',
  headers: { 'content-type': BODIES[path][0] },
  body: BODIES[path][1],
});

describe.each(RUNS)('$name from $file on $node.name', ({ name, file, node }) => {
  const isFramework = FRAMEWORKS.includes(name);
  const cases = [...EVERY_SERVER, ...(OWN_CASES[name] ?? [])];
  const statuses: number[] = [];
  /** By the id that was sent, what `currentRequest()` gave in the handler. */
  const seen: Record<string, { id: string; location: string }> = {};
  let app: App;
  let client: Client;
  let requests: Awaited<ReturnType<typeof byLocation>>;
  let queries: typeof requests;

  async function ask(id: string, path: string, sent?: Sent): Promise<void> {
    seen[id] = JSON.parse((await client.send(path, as(id, sent))).text);
  }

  /** The body's second half goes out only after another request has been served. */
  async function sendLate(path: string): Promise<void> {
    const id = `late${path}`;
    const { body = '', ...head } = post(path);
    const exchange = client.open(path, as(id, head));
    exchange.body.write(body.slice(0, 3));
    if (path === '/raw') await waitForOutput(app, new RegExp(`reading ${id}`));
    await client.send('/tenants/between');
    exchange.body.end(body.slice(3));
    seen[id] = JSON.parse(String((await once((await exchange.response).body, 'data'))[0]));
  }

  async function leaveEarly(): Promise<void> {
    const hanging = client.open('/hang');
    hanging.body.end();
    await waitForOutput(app, /hanging/);
    hanging.abort();
    const events = client.open('/events');
    events.body.end();
    await once(
      (await events.response).body.on('error', () => {}),
      'data',
    );
    events.abort();
  }

  beforeAll(async () => {
    const env = { DATABASE_URL: postgres.url, CERTIFICATE: certificate };
    app = await startApp(fixture(file), { node, env, args: [name] });
    client = new Client(`${SECURE.includes(name) ? 'https' : 'http'}://127.0.0.1:${app.port}`, {
      isHttp2: name.includes('http2'),
      ca: readFileSync(certificate),
    });
    await leaveEarly();
    for (const [index, [path]] of cases.entries())
      statuses.push((await client.send(path, as(`case-${index}`))).status);
    for (const path of isFramework ? ['/throws', '/rejects', '/handled'] : ['/throws'])
      await client.send(path);
    if (isFramework) await ask('lost', '/lost');
    await client.send('/secret', as('odd-method', { method: 'PROPFIND' }));
    for (const path of Object.keys(BODIES)) {
      await ask(path, path, post(path));
      await sendLate(path);
    }
    await Promise.all(CROWD.map((id, index) => ask(id, `/tenants/${index % 2 ? 'odd' : 'even'}`)));
    await client.send('/later');
    await waitForOutput(app, /worked later/);
    client.close();
    await app.stop();
    [requests, queries] = await Promise.all([byLocation(app, 'requests'), byLocation(app, 'sql_queries')]);
  });
  afterAll(async () => {
    client?.close();
    await app?.stop('SIGKILL');
  });

  test('each request is stored once, under its full template or as unmatched', async () => {
    const sampled = (await storedSpans(app)).filter(({ kind }) => kind === 'request');
    const locationsOf = (id: string) =>
      sampled.filter((span) => span.request_id === id).map((span) => span.location);
    // Only a few requests of one location are kept whole, so the unmatched ones are counted.
    const found = cases.map(([path], index) => {
      const [location = 'unmatched', ...again] = locationsOf(`case-${index}`);
      return [path, statuses[index], location, ...again];
    });
    expect(found).toEqual(cases);
    const oddMethods = 1;
    expect(requests.unmatched.count).toBe(
      cases.filter((each) => each[2] === 'unmatched').length + oddMethods,
    );
    expect(requests['GET /']).toMatchObject({ count: 1, status_2xx: 1, query_count: 1 });
    expect(requests['GET /gone/:id']).toMatchObject({ count: 1, status_4xx: 1 });
  });

  test('an error is stored by class and code, also when the app handles it', async () => {
    const errors = Object.fromEntries(
      (await storedRows(app, 'errors')).map((row) => [row.location, row.error_type]),
    );
    const thrown = 'OutOfStock:E_STOCK';
    const broken = cases.filter(([, status]) => status === 500).map(([, , location]) => [location, thrown]);
    expect(errors).toEqual(
      isFramework
        ? {
            'GET /throws': thrown,
            'GET /rejects': thrown,
            'GET /handled': thrown,
            ...Object.fromEntries(broken),
            // Its router's answer to the odd method.
            ...(name === 'koa' && { unmatched: 'HTTP 501' }),
          }
        : { 'GET /throws': 'HTTP 500' },
    );
  });

  test('the context outlasts a JSON, multipart or raw body, early or late', () => {
    for (const path of Object.keys(BODIES)) {
      for (const id of [path, `late${path}`]) expect(seen[id]).toEqual({ id, location: `POST ${path}` });
      expect(requests[`POST ${path}`]).toMatchObject({ count: 2, query_count: 2 });
    }
  });

  test('concurrent requests keep their own ids, queries and tags', async () => {
    expect(CROWD.map((id) => seen[id])).toEqual(
      CROWD.map((id) => ({ id, location: 'GET /tenants/:tenant' })),
    );
    const tagged = (await storedRows(app, 'requests', ['tenant'])).filter(({ tenant }) => tenant);
    expect(
      tagged.map((row) => `${row.location} ${row.tenant} ${row.count} ${row.query_count}`).sort(),
    ).toEqual([
      'GET /tenants/:tenant between 3 3',
      'GET /tenants/:tenant even 15 15',
      'GET /tenants/:tenant odd 15 15',
    ]);
  });

  if (isFramework) {
    test('the handler has its context back after a middleware lost it', () => {
      expect(seen.lost).toEqual({ id: 'lost', location: 'GET /lost' });
    });
  }

  test('a query after the response counts under the location, and not in the request', () => {
    expect(requests['GET /later']).toMatchObject({ count: 1, query_count: 0 });
    expect(queries['GET /later']).toMatchObject({ count: 1 });
    expect(queries.background).toBeUndefined();
  });

  test('a request that the client leaves is counted once, as aborted', () => {
    expect(requests['GET /hang']).toMatchObject({ count: 1, aborted: 1, status_2xx: 0, status_4xx: 0 });
  });

  test('an event stream stays out of the latency, and its polling is no N+1', async () => {
    expect(requests['GET /events']).toMatchObject({ streams: 1, count: 0, sum_ms: 0, aborted: 0 });
    expect(queries['GET /events']).toMatchObject({ count: 6 });
    expect((await storedRows(app, 'findings')).filter(({ kind }) => kind === 'n_plus_one')).toEqual([]);
  });

  test('no raw path, body or message is stored, and nothing is warned of', async () => {
    expect(JSON.stringify([requests, await storedRows(app, 'errors'), await storedSpans(app)])).not.toContain(
      'secret',
    );
    expect(app.stderr.trim().split('\n')).toHaveLength(1);
  });
});

import { describe, expect, test } from 'vitest';
import { type AppOptions, runApp } from '../support/app.ts';
import { freePort } from '../support/free-port.ts';
import { NODES } from '../support/nodes.ts';
import { countsBy, fixture } from './fixture.ts';

const [TRACE, PARENT] = ['a'.repeat(32), 'b'.repeat(16)];
const W3C = `traceparent: 00-${TRACE}-${PARENT}-01\r\nbaggage: plan=gold`;
const inTrace = [expect.stringContaining(TRACE)];

async function headersSent(env: AppOptions['env'], node?: AppOptions['node']) {
  const app = await runApp(fixture('passes-on.cjs'), {
    node,
    env: { INBOUND: W3C, ACME_OTEL_QUIET: '1', ...env },
  });
  expect(app.stderr).toBe('');
  return JSON.parse(app.stdout);
}

const toPeers = (chosen: object, other = chosen) => ({
  'chosen fetch': chosen,
  'chosen http': chosen,
  'other fetch': other,
  'other http': other,
});

test.each([
  ['none', W3C, {}],
  ['tracecontext', W3C, { traceparent: inTrace }],
  ['Baggage, baggage', W3C, { baggage: ['plan=gold'] }],
  ['b3', `b3: ${TRACE}-${PARENT}-1`, { b3: inTrace }],
  [
    'tracecontext,b3multi',
    W3C,
    {
      traceparent: inTrace,
      'x-b3-traceid': inTrace,
      'x-b3-spanid': [expect.any(String)],
      'x-b3-sampled': ['1'],
    },
  ],
  // Jaeger makes a header of each baggage entry, and one with a line break in its name is left out.
  [
    'baggage,jaeger',
    `uber-trace-id: ${TRACE}:${PARENT}:0:01\r\nbaggage: a%0D%0Ab=1`,
    { 'uber-trace-id': inTrace, baggage: ['a%0D%0Ab=1'] },
  ],
])('OTEL_PROPAGATORS=%s chooses the headers that are read and sent', async (names, INBOUND, sent) => {
  expect(await headersSent({ OTEL_PROPAGATORS: names, INBOUND })).toEqual(toPeers(sent));
});

describe.each(NODES)('on $name', (node) => {
  test('only the hosts of propagateTo get trace headers', async () => {
    const port = await freePort();
    const env = { CHOSEN_PORT: String(port), ACME_OTEL_PROPAGATE_TO: `*.internal,127.0.0.*:${port}` };
    expect(await headersSent(env, node)).toEqual(
      toPeers({ traceparent: inTrace, baggage: ['plan=gold'] }, {}),
    );
  });

  test('a tracer that adds its traceparent after ours has the only one', async () => {
    const sent = await headersSent({ UNKNOWN_TRACER: '1' }, node);
    expect(sent['other fetch']).toEqual({ traceparent: ['theirs'], baggage: ['plan=gold'] });
  });

  test('a call through a proxy is named after its target, and a tunnel is no call', async () => {
    const app = await runApp(fixture('proxied.cjs'), { node });
    const hosts = [
      'axios.test:9200',
      'by-hand.test',
      'agent.test',
      'tunnel.test',
      'undici.test',
      'undici-tunnel.test',
    ];
    expect(await countsBy(app, 'operations', 'operation')).toEqual(
      Object.fromEntries(hosts.map((host) => [`GET ${host}`, 1])),
    );
  });
});

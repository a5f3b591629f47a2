import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { shareInflux } from '../influxdb/rig.ts';
import { runApp } from '../support/app.ts';
import { createCertificate } from '../support/certificate.ts';
import { freePort } from '../support/free-port.ts';
import { NODES } from '../support/nodes.ts';

const { rig } = shareInflux();
const fixture = (name: string): string => join(import.meta.dirname, 'fixtures', name);
const certificate = createCertificate();
const pem = readFileSync(certificate, 'utf8');

// nock 14 replaces the functions of node:http. nock 15 and msw 3 intercept sockets, and need Node 22.
const CASES = NODES.flatMap((node) =>
  (node.major < 22 ? ['nock-14'] : ['nock', 'msw']).map((mocker) => ({ node, mocker })),
);

describe.each(CASES)('$mocker on $node.name', ({ node, mocker }) => {
  test.each([
    { order: 'after us', scheme: 'http' },
    { order: 'before us', scheme: 'https' },
  ])('loaded $order neither sees nor blocks writes over $scheme', async ({ order, scheme }) => {
    const front = await rig(scheme === 'https' ? { tls: { key: pem, cert: pem } } : {});
    const env = {
      ...front.env,
      MOCKER: mocker,
      TARGET_PORT: String(await freePort()),
      NODE_EXTRA_CA_CERTS: certificate,
      NODE_OPTIONS: order === 'before us' ? `--require "${fixture('mocker.cjs')}"` : '',
    };
    const { stdout, stderr, code } = await runApp(fixture('app.cjs'), { node, env });
    expect([code, stderr.trim().split('\n').slice(1)]).toEqual([0, []]);
    expect(JSON.parse(stdout)).toEqual({ answers: ['mocked', 'mocked'], unexpected: [] });
    expect(await front.query('SELECT sum(count) FROM jobs')).toMatchObject([{ sum: 2 }]);
  });
});

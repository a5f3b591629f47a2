import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkSqlite } from '@acme/exporter-sqlite';
import { expect, onTestFinished, test } from 'vitest';
import { type Child, startChild } from '../support/child.ts';
import { NODES } from '../support/nodes.ts';
import { tempDirectory } from '../support/temp-directory.ts';
import { waitFor } from '../support/wait-for.ts';
import { useScript } from './bundle.ts';
import { countRequests, embedded, filesIn, requests } from './embedded.ts';
import { times } from './points.ts';

interface Report {
  pointsDropped: number;
  messages: string[];
}

const script = useScript('writer');

function startWriter(directory: string, slices: number, threads = 1, env = {}): Child {
  const child = startChild(process.execPath, [script(), directory, `${slices}`, `${threads}`], { env });
  onTestFinished(async () => void (await child.stop('SIGKILL')));
  return child;
}

async function reportsOf(...children: Child[]): Promise<Report[]> {
  for (const child of children) {
    expect({ ...(await child.exited), stderr: child.stderr }).toEqual({ code: 0, signal: null, stderr: '' });
  }
  return children.flatMap(({ stdout }) => stdout.trim().split('\n')).map((line) => JSON.parse(line));
}

test('processes and threads that race to create the store add up exactly, while another reads', async () => {
  const { directory, reader, store } = embedded();
  const env = { START_AT_MS: String(Date.now() + 1000) };
  const children = times(3, () => startWriter(directory, 60, 2, env));
  const seen: number[] = [];
  while (children.some((child) => child.running)) {
    seen.push(await countRequests(reader));
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  expect((await reportsOf(...children)).map((report) => report.pointsDropped)).toEqual(times(6, () => 0));
  // On a starved machine a writer may have left a side file.
  await store(requests(1));
  expect(await countRequests(reader)).toBe(6 * 60 * 50 + 1);
  expect(seen).toEqual(seen.toSorted((a, b) => a - b));
  expect(filesIn(directory, /damaged|pending|lock/)).toEqual([]);
});

test('processes that all meet a damaged store set it aside once and lose nothing', async () => {
  const { directory, file, reader, store } = embedded({ directory: tempDirectory() });
  writeFileSync(file, 'not a database\n'.repeat(500));
  const env = { START_AT_MS: String(Date.now() + 1000) };
  const reports = await reportsOf(...times(4, () => startWriter(directory, 5, 1, env)));
  await store(requests(1));
  expect(reports.flatMap(({ messages }) => messages).filter((text) => /damaged/.test(text))).toHaveLength(1);
  expect(filesIn(directory, /damaged/)).toHaveLength(1);
  expect(await countRequests(reader)).toBe(4 * 5 * 50 + 1);
});

test.each(NODES.filter(({ major }) => major >= 22))(
  "writers on the SQLite of $name share a store with libsql's, from a damaged start",
  async ({ path }) => {
    const { directory, file, reader, store } = embedded({ directory: tempDirectory() });
    writeFileSync(file, 'not a database\n'.repeat(500));
    const env = { START_AT_MS: String(Date.now() + 1000) };
    const args = [
      '--require',
      join(import.meta.dirname, 'fixtures/no-libsql-build.cjs'),
      script(),
      directory,
      '40',
      '2',
    ];
    const reports = await reportsOf(startChild(path, args, { env }), startWriter(directory, 40, 1, env));
    await store(requests(1));
    expect(reports.map((report) => report.pointsDropped)).toEqual([0, 0, 0]);
    expect(await countRequests(reader)).toBe(3 * 40 * 50 + 1);
  },
);

test('a writer killed in mid-write leaves a sound store', async () => {
  const { directory, reader, store, messages } = embedded();
  const child = startWriter(directory, 1_000_000);
  await waitFor(async () => (await countRequests(reader)) > 2000);
  await child.stop('SIGKILL');
  const count = await countRequests(reader);
  await store(requests(1));
  expect(await countRequests(reader)).toBe(count + 1);
  expect(await checkSqlite(directory)).toContain('format 2');
  expect(messages).toEqual([]);
});

test('a disk with no more room costs one message, and every point is either stored or counted', async () => {
  const { directory, reader } = embedded();
  const command = ['ulimit -f 400; exec "$@"', 'sh', process.execPath, script(), directory, '200', '1'];
  const [report] = await reportsOf(startChild('/bin/sh', ['-c', ...command]));
  expect(report?.messages).toEqual([expect.stringMatching(/^Cannot write .*free space/)]);
  expect(report?.pointsDropped).toBeGreaterThan(0);
  expect((await countRequests(reader)) + Number(report?.pointsDropped)).toBe(200 * 50);
  expect(filesIn(directory, /damaged/)).toEqual([]);
});

test('a read-only folder costs one message and counted points', async () => {
  const directory = tempDirectory();
  chmodSync(directory, 0o555);
  expect(await reportsOf(startWriter(directory, 4, 1, { NOT_AS_ROOT: '1' }))).toMatchObject([
    { pointsDropped: 200, messages: [expect.stringMatching(/^Cannot write .*EACCES.*permissions/)] },
  ]);
  expect(filesIn(directory)).toEqual([]);
});

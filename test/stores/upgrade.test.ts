import { copyFileSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { checkSqlite } from '@acme/exporter-sqlite';
import type { Point, StoreReader } from '@acme/schema';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startApp } from '../support/app.ts';
import { startChild } from '../support/child.ts';
import { runCli } from '../support/cli.ts';
import { tempDirectory } from '../support/temp-directory.ts';
import { waitFor } from '../support/wait-for.ts';
import { useScript } from './bundle.ts';
import { countRequests, embedded, filesIn, lock, requests } from './embedded.ts';
import { ALL_TIME, DAY_MS, HOUR_MS, point, times } from './points.ts';
import { dump, loadReleased, releasedDirectory, unpack } from './released.ts';

const released = loadReleased();
const killedWriter = useScript('killed-writer');
const REFUSAL = /has format 2, and this version of @acme\/otel-register knows format 1\. Upgrade/;
/** When the last fixture was written. */
const RECORDED_MS: number = JSON.parse(unpack('killed.json')).runtime.at(-1).timeMs + 60_000;

function releasedWriter(directory: string, nowMs?: number) {
  const messages: string[] = [];
  const warn = (_: string, message: string): void => void messages.push(message);
  const writer = released.createSqliteWriter({ directory, warn, now: () => nowMs ?? Date.now() });
  onTestFinished(() => writer.close());
  const store = (points: Point[]): void => {
    writer.write(points);
    writer.flushSync();
  };
  return { writer, messages, store };
}

function releasedReader(directory: string): StoreReader {
  const reader = released.createSqliteReader(directory);
  onTestFinished(() => reader.close());
  return reader;
}

describe.each(['stopped', 'killed'] as const)('the store of a released app that was %s', (name) => {
  const expected = JSON.parse(unpack(`${name}.json`));

  test('reads as it did in that release, and reading changes nothing', async () => {
    const { directory, file, reader } = embedded({ directory: releasedDirectory(name) });
    const before = readFileSync(file);
    expect(Object.keys(expected).filter((measurement) => expected[measurement].length === 0)).toEqual([]);
    expect(await dump(reader)).toEqual(expected);
    expect(await countRequests(reader)).toBe(12);
    expect(await checkSqlite(directory)).toContain('format 1');
    expect(readFileSync(file).equals(before)).toBe(true);
  });

  test('is whole after its upgrade, which the released code then refuses by name', async () => {
    const directory = releasedDirectory(name);
    const { reader, writer, messages } = embedded({ directory, now: () => RECORDED_MS });
    writer.write([point('spans', RECORDED_MS, { kind: 'sql', location: 'GET /new' }, { rows: 1 })]);
    await writer.flush(60_000);
    // The killed app also left a second run in side files.
    expect(await countRequests(reader)).toBe(name === 'killed' ? 24 : 12);
    const rows = await dump(reader);
    for (const measurement of Object.keys(expected)) {
      expect(rows[measurement]).toEqual(expect.arrayContaining(expected[measurement]));
    }
    expect([messages, filesIn(directory, /pending|damaged/)]).toEqual([[], []]);

    await expect(countRequests(releasedReader(directory))).rejects.toThrow(REFUSAL);
    const old = releasedWriter(directory);
    old.store(requests(1));
    expect(old.messages).toEqual([expect.stringMatching(REFUSAL)]);
  });
});

test('report reads a store of format 1, and leaves it to the released code', async () => {
  const directory = tempDirectory('store');
  releasedWriter(directory).store([point('requests_total', Date.now() - 60_000, {}, { count: 7 })]);
  const { stdout, code } = await runCli(['report', '--json'], { env: { ACME_OTEL_DIR: directory } });
  expect([code, JSON.parse(stdout).requests.count]).toEqual([0, 7]);
  expect(await released.checkSqlite(directory)).toContain('format 1');
});

test('the released code refuses a new store by name', async () => {
  const { directory, store } = embedded();
  await store(requests(1));
  await expect(countRequests(releasedReader(directory))).rejects.toThrow(REFUSAL);
});

test('a kill at any step of the upgrade leaves every point, once', async () => {
  const expected = JSON.parse(unpack('killed.json'));
  let kills = 0;
  for (let isKilled = true; isKilled; kills++) {
    const directory = releasedDirectory('killed');
    const child = startChild(process.execPath, [killedWriter(), directory, `${RECORDED_MS}`, `${kills + 1}`]);
    isKilled = (await child.exited).signal === 'SIGKILL';
    expect(child.stderr).toBe('');
    const { reader, writer, messages } = embedded({ directory, now: () => RECORDED_MS });
    writer.write([point('requests', RECORDED_MS, { location: 'GET /new' }, { count: 1 })]);
    await writer.flush(60_000);
    expect([await countRequests(reader), messages], `step ${kills + 1}`).toEqual([25, []]);
    expect((await dump(reader)).samples).toEqual(expect.arrayContaining(expected.samples));
    expect(await checkSqlite(directory)).toContain('format 2');
  }
  expect(kills).toBeGreaterThan(8);
});

describe('beside a released writer', () => {
  test('both store, compact and remove, and no count is lost or doubled', async () => {
    const directory = tempDirectory('store');
    const nowMs = Date.now();
    const old = releasedWriter(directory);
    const { reader, writer, messages } = embedded({ directory });
    const tags = { location: 'GET /', fingerprint: 'f', operation: 'SELECT', db_table: 'books' };
    for (const ageMs of [0, 8 * DAY_MS, 2 * DAY_MS, 9 * HOUR_MS, 2 * HOUR_MS]) {
      const timeMs = nowMs - ageMs;
      old.store([...requests(700, timeMs), point('sql_queries', timeMs, tags, { count: 1, sql: 'old' })]);
      writer.write([
        ...requests(700, timeMs),
        point('sql_queries', timeMs + 1, tags, { count: 1, sql: 'new' }),
      ]);
      writer.flushSync();
    }
    const fresh = [releasedWriter(directory), embedded({ directory })];
    for (const { store } of fresh) await store(requests(1));
    const moments = () =>
      reader.rollups({ measurement: 'requests', range: ALL_TIME, fields: ['count'], stepMs: DAY_MS });
    await waitFor(async () => Number((await moments())[0]?.timeMs) > nowMs - 4 * DAY_MS);
    expect(await countRequests(reader)).toBe(2 * 4 * 700 + 2);
    const range = { fromMs: nowMs - 3 * DAY_MS, toMs: nowMs + DAY_MS };
    const [row] = await reader.rollups({ measurement: 'sql_queries', range, fields: ['count', 'sql'] });
    expect(row?.fields).toEqual({ count: 8, sql: 'new' });
    expect([old.messages, messages, ...fresh.map((one) => one.messages)].flat()).toEqual([]);
    expect(await countRequests(releasedReader(directory))).toBe(4 * 700 + 1);
  });

  test('a side file that both take in is stored once', async () => {
    const directory = tempDirectory('store');
    const old = releasedWriter(directory);
    old.store(requests(1));
    const unlock = lock(join(directory, 'store.db'));
    old.store(requests(10));
    const [sideFile = ''] = filesIn(directory, /pending-1/);
    copyFileSync(sideFile, `${sideFile}.copy`);
    unlock();
    old.store([]);
    // What a writer leaves that dies between storing a file and removing it.
    copyFileSync(`${sideFile}.copy`, sideFile);
    rmSync(`${sideFile}.copy`);
    const { reader, store } = embedded({ directory });
    await store(requests(1));
    expect([await countRequests(reader), filesIn(directory, /pending/)]).toEqual([12, []]);
  });

  test('a store that it has not written for over a day is upgraded, although it is open', async () => {
    const directory = tempDirectory('store');
    releasedWriter(directory).store(requests(1, Date.now() - 2 * DAY_MS));
    await embedded({ directory }).store(requests(1));
    expect(await checkSqlite(directory)).toContain('format 2');
  });

  test('in another process the upgrade waits until that has ended', async () => {
    const directory = tempDirectory('store');
    const args = [unpack('exporter-sqlite.cjs'), directory];
    const start = async () => {
      const app = await startApp(new URL('fixtures/released-writer.cjs', import.meta.url), {
        flag: 'none',
        args,
      });
      onTestFinished(async () => void (await app.stop('SIGKILL')));
      return app;
    };
    const first = await start();
    await fetch(first.url);
    const { reader, store } = embedded({ directory });
    await store(requests(1));
    // The attempt to upgrade has left no lock that would keep a process out.
    const second = await start();
    for (const app of [first, second]) {
      await Promise.all(times(5, () => Promise.all([fetch(app.url), store(requests(1))])));
    }
    for (const app of [first, second]) {
      await app.stop('SIGKILL');
      expect(app.stderr).toBe('');
    }
    await store(requests(1));
    expect(await countRequests(reader)).toBe(11 + 12);
    await expect(countRequests(releasedReader(directory))).rejects.toThrow(REFUSAL);
  });
});

import {
  appendFileSync,
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { checkSqlite } from '@acme/exporter-sqlite';
import { StoreError } from '@acme/schema';
import { describe, expect, test, vi } from 'vitest';
import { tempDirectory } from '../support/temp-directory.ts';
import { waitFor } from '../support/wait-for.ts';
import { bytesIn, countRequests, embedded, execute, filesIn, lock, requests } from './embedded.ts';
import { ALL_TIME, DAY_MS, point, times } from './points.ts';

/** The bytes of a whole store with that many requests. */
async function storeImage(count: number): Promise<Buffer> {
  const { file, writer, store } = embedded();
  await store(requests(count));
  writer.flushSync();
  return readFileSync(file);
}

function folderWith(image: Buffer | string): string {
  const directory = tempDirectory('store');
  writeFileSync(join(directory, 'store.db'), image);
  return directory;
}

function modesIn(directory: string): number[] {
  return [...new Set(filesIn(directory).map((path) => statSync(path).mode & 0o777))];
}

test('nothing is created by reading, checking, or a writer with no points', async () => {
  const { directory, reader, writer } = embedded();
  await writer.flush(1000);
  writer.flushSync();
  expect(await countRequests(reader)).toBe(0);
  expect(await checkSqlite(directory)).toContain('nothing recorded yet');
  expect(existsSync(directory)).toBe(false);
});

test('points are stored without a flush, in files that only their owner can read', async () => {
  const { directory, reader, writer } = embedded();
  writer.write(requests(300));
  await waitFor(async () => (await countRequests(reader)) === 300);
  expect(filesIn(directory, /^store/)).toHaveLength(3);
  expect(modesIn(directory)).toEqual([0o600]);
  expect(statSync(directory).mode & 0o777).toBe(0o700);
  expect(await checkSqlite(directory)).toMatch(/store\.db \(format 2, [\d.]+ MB\)/);
});

test('points are stored although the app fakes its timers, and none of ours shows among them', async () => {
  const { reader, writer } = embedded();
  vi.useFakeTimers();
  writer.write(requests(300));
  const timers = vi.getTimerCount();
  await writer.flush(60_000).finally(() => vi.useRealTimers());
  expect([timers, await countRequests(reader)]).toEqual([0, 300]);
});

test('a store that was copied in with wide permissions is made private', async () => {
  const { directory, file, store } = embedded({ directory: folderWith(await storeImage(1)) });
  chmodSync(file, 0o644);
  await store(requests(1));
  expect(modesIn(directory)).toEqual([0o600]);
});

test('a folder may have any name', async () => {
  const { reader, store, file } = embedded({ directory: join(tempDirectory(), "a b?mode=ro#%41 'é") });
  await store(requests(2));
  expect(await countRequests(reader)).toBe(2);
  expect(statSync(file).size).toBeGreaterThan(0);
});

test.each(['the folder', 'the main file'])('writer and reader go on after %s is deleted', async (what) => {
  const { directory, file, reader, store, messages } = embedded();
  await store(requests(5));
  expect(await countRequests(reader)).toBe(5);
  rmSync(what === 'the folder' ? directory : file, { recursive: true });
  expect(await countRequests(reader)).toBe(0);
  await store(requests(3));
  expect(await countRequests(reader)).toBe(3);
  expect(messages).toEqual([]);
});

test('a process killed while creating the store does not hold up the next', async () => {
  const { file, reader, store } = embedded({ directory: tempDirectory() });
  mkdirSync(`${file}.lock`);
  utimesSync(`${file}.lock`, 1, 1);
  await store(requests(1));
  expect(await countRequests(reader)).toBe(1);
});

describe('a locked store', () => {
  test('can be read, and takes the waiting points when it is let go', async () => {
    const { file, reader, writer, store } = embedded();
    await store(requests(1));
    const unlock = lock(file);
    for (let slice = 0; slice < 70; slice++) writer.write(requests(100));
    expect(writer.stats().spoolBytes).toBeGreaterThan(0);
    expect(await countRequests(reader)).toBe(1);
    unlock();
    await waitFor(async () => (await countRequests(reader)) === 7001);
    expect(writer.stats()).toEqual({ pointsDropped: 0, spoolBytes: 0 });
  });

  test('leaves side files at exit, which later writers take in exactly once', async () => {
    const { directory, file, reader, writer, store, messages } = embedded();
    await store(requests(1));
    const unlock = lock(file);
    writer.write(requests(1000, Date.now() - DAY_MS));
    writer.flushSync();
    writer.close();
    expect(messages).toEqual([expect.stringContaining('is locked by another process')]);
    expect(modesIn(directory)).toEqual([0o600]);
    // What a writer leaves that dies between storing a file and removing it.
    const [first = ''] = filesIn(directory, /pending/);
    copyFileSync(first, first.replace(/-\d+-\w+\.jsonl$/, '-9999999999999-0.jsonl'));
    unlock();
    await Promise.all(times(2, () => embedded({ directory }).store(requests(1))));
    expect(await countRequests(reader)).toBe(1003);
    expect(filesIn(directory, /pending/)).toEqual([]);
  });

  test('caps its side files, drops samples first and counts them', async () => {
    const { directory, file, reader, writer, store } = embedded({ maxBytes: 2_000_000 });
    await store(requests(1));
    const unlock = lock(file);
    const spans = times(4000, (at) =>
      point('spans', Date.now(), { kind: 'sql', location: 'a' }, { rows: 1 }, at),
    );
    await store([...spans, ...requests(1000)]);
    expect(bytesIn(filesIn(directory, /pending/))).toBeLessThan(500_000);
    unlock();
    await writer.flush(60_000);
    const samples = await reader.samples({ range: ALL_TIME, order: 'newest', limit: 4000 });
    expect(await countRequests(reader)).toBe(1001);
    expect(samples.length).toBeLessThan(4000);
    expect(writer.stats().pointsDropped).toBe(4000 - samples.length);
  });

  test('loses only the torn line of a side file, and keeps the file', async () => {
    const { directory, file, reader, writer, store } = embedded();
    await store(requests(1));
    const unlock = lock(file);
    await store(requests(10));
    writer.close();
    unlock();
    appendFileSync(filesIn(directory, /pending/)[0] ?? '', '["requests","17');
    const next = embedded({ directory });
    await next.store(requests(1));
    expect(await countRequests(reader)).toBe(12);
    expect(next.writer.stats().pointsDropped).toBe(1);
    expect(next.messages).toEqual([expect.stringContaining(filesIn(directory, /\.damaged$/)[0] ?? '?')]);
  });
});

describe('a damaged store', () => {
  test.each<[string, (image: Buffer) => Buffer]>([
    ['not a database', () => Buffer.from('some other file\n'.repeat(500))],
    ['cut short', (image) => image.subarray(0, 10_000)],
    ['overwritten after its first page', (image) => image.fill(0xff, 4096)],
    [
      'garbled in a definition',
      (image) => image.fill(0xff, image.indexOf('TABLE points'), image.indexOf('TABLE points') + 9),
    ],
  ])('that is %s is refused by readers, then set aside and replaced', async (_, damage) => {
    const image = damage(await storeImage(2000));
    const { directory, reader, writer, store, messages } = embedded({ directory: folderWith(image) });
    await expect(countRequests(reader)).rejects.toThrow(/is damaged .* Move it away/);
    await expect(checkSqlite(directory)).rejects.toBeInstanceOf(StoreError);
    await store(requests(3));
    const [kept = ''] = filesIn(directory, /damaged-\w+$/);
    expect(readFileSync(kept).equals(image)).toBe(true);
    expect(messages).toEqual([expect.stringContaining(`kept as ${kept}`)]);
    expect(await countRequests(reader)).toBe(3);
    expect(writer.stats().pointsDropped).toBe(0);
    expect(modesIn(directory)).toEqual([0o600]);
  });

  test("that is another program's database is set aside unchanged, by one of two writers", async () => {
    const directory = tempDirectory();
    execute(join(directory, 'store.db'), 'CREATE TABLE notes (body TEXT)');
    const image = readFileSync(join(directory, 'store.db'));
    const [one, two] = [embedded({ directory }), embedded({ directory })];
    await Promise.all([one.store(requests(1)), two.store(requests(1))]);
    expect(filesIn(directory, /damaged/).map((path) => readFileSync(path).equals(image))).toEqual([true]);
    expect(await countRequests(one.reader)).toBe(2);
  });

  test('never takes the process down, wherever the damage is', async () => {
    const image = await storeImage(600);
    for (let round = 0; round < 60; round++) {
      const damaged = Buffer.from(image);
      const at = round < 20 ? 3200 + round * 44 : (round * 104_729) % (image.length - 8);
      const { reader, writer } = embedded({ directory: folderWith(damaged.fill(0x80 + round, at, at + 6)) });
      await countRequests(reader).catch((error) => expect(error).toBeInstanceOf(StoreError));
      writer.write(requests(1));
      writer.flushSync();
      expect(writer.stats().pointsDropped, `damage at ${at}`).toBe(0);
    }
  });
});

describe('a store of a newer format', () => {
  test('is refused by name and left as it is', async () => {
    const image = await storeImage(5);
    image.writeUInt32BE(3, 60);
    const { directory, file, reader, writer, store, messages } = embedded({ directory: folderWith(image) });
    await store(requests(3));
    await store(requests(4));
    writer.flushSync();
    expect(messages).toEqual([expect.stringMatching(/has format 3.*knows format 2\. Upgrade/)]);
    expect(writer.stats().pointsDropped).toBe(7);
    await expect(countRequests(reader)).rejects.toThrow(/has format 3/);
    await expect(checkSqlite(directory)).rejects.toThrow(/has format 3/);
    expect(readFileSync(file).equals(image)).toBe(true);
    expect(filesIn(directory, /damaged|pending/)).toEqual([]);
  });

  test('is noticed when the upgrade happens under a running writer', async () => {
    const { file, writer, store, messages } = embedded();
    await store(requests(1));
    execute(file, 'PRAGMA user_version = 3');
    await store(requests(2));
    expect(messages).toEqual([expect.stringContaining('has format 3')]);
    expect(writer.stats().pointsDropped).toBe(2);
  });
});

test('a folder that cannot be made costs one message and counted points, until it can', async () => {
  const obstacle = join(tempDirectory(), 'file');
  writeFileSync(obstacle, '');
  const { directory, reader, writer, store, messages } = embedded({ directory: join(obstacle, 'data') });
  await store(requests(3));
  await store(requests(4));
  expect(writer.stats().pointsDropped).toBe(7);
  await expect(checkSqlite(directory)).rejects.toThrow(/is not a folder.*ACME_OTEL_DIR/);

  rmSync(obstacle);
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 10_000);
  await store(requests(2));
  clock.mockRestore();
  expect(await countRequests(reader)).toBe(2);
  expect(messages).toEqual([expect.stringMatching(/^Cannot write the embedded store .*ACME_OTEL_DIR/)]);
});

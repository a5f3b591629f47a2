import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { type App, startApp } from '../support/app.ts';
import { tempDirectory } from '../support/temp-directory.ts';
import { waitFor } from '../support/wait-for.ts';
import { countRequests, embedded, execute, filesIn, lock, requests } from './embedded.ts';

async function start(directory: string): Promise<App> {
  const env = { ACME_OTEL_DIR: directory, ACME_OTEL_INTERVAL_MS: '1000' };
  const app = await startApp(new URL('fixtures/app.cjs', import.meta.url), { env });
  onTestFinished(async () => void (await app.stop('SIGKILL')));
  return app;
}

async function send(app: App, count: number): Promise<void> {
  for (let sent = 0; sent < count; sent++) expect(await (await fetch(app.url)).text()).toBe('ok');
}

/** Stops the app, and returns what was printed after the line that says where data goes. */
async function messagesOf(app: App): Promise<string[]> {
  expect(await app.stop()).toEqual({ code: 0, signal: null });
  expect(app.stdout).toBe(`listening ${app.port}\n`);
  return app.stderr.trim().split('\n').slice(1);
}

/** Sends 10 requests before the fault is reported, and 10 after. */
async function expectOneMessage(directory: string, message: RegExp): Promise<void> {
  const app = await start(directory);
  await send(app, 10);
  await waitFor(() => message.test(app.stderr), { what: `the message ${message}` });
  await send(app, 10);
  expect(await messagesOf(app)).toEqual([expect.stringMatching(message)]);
}

test('an app serves and exits while its store is locked, and the next run stores its requests', async () => {
  const { directory, file, reader, store } = embedded();
  await store(requests(1));
  const unlock = lock(file);
  const first = await start(directory);
  await send(first, 20);
  expect(await messagesOf(first)).toEqual([expect.stringContaining('is locked by another process')]);
  unlock();

  const second = await start(directory);
  await send(second, 5);
  expect(await messagesOf(second)).toEqual([]);
  expect(await countRequests(reader)).toBe(1 + 20 + 5);
});

test('an app sets a damaged store aside and records every request in a new one', async () => {
  const { directory, file, reader } = embedded({ directory: tempDirectory('store') });
  writeFileSync(file, 'not a database\n'.repeat(500));
  await expectOneMessage(directory, /was damaged/);
  expect(filesIn(directory, /damaged/).map((path) => readFileSync(path, 'utf8'))).toEqual([
    'not a database\n'.repeat(500),
  ]);
  expect(await countRequests(reader)).toBe(20);
});

test('an app leaves a store of a newer format as it is', async () => {
  const directory = tempDirectory('store');
  const file = join(directory, 'store.db');
  execute(file, 'PRAGMA journal_mode = WAL; CREATE TABLE future (id); PRAGMA user_version = 3');
  const before = readFileSync(file);
  await expectOneMessage(directory, /has format 3.*Upgrade/);
  expect(readFileSync(file).equals(before)).toBe(true);
});

test('an app runs on when its store cannot be written', async () => {
  const obstacle = join(tempDirectory(), 'file');
  writeFileSync(obstacle, '');
  await expectOneMessage(join(obstacle, 'data'), /Cannot write the embedded store.*ACME_OTEL_DIR/);
});

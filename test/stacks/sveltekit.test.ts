import { join } from 'node:path';
import { expect, test } from 'vitest';
import { useDatabases } from '../drivers/databases.ts';
import { runApp, spawnApp } from '../support/app.ts';
import { NODE_24 as node } from '../support/nodes.ts';
import { onFreePort, waitForOutput } from '../support/server.ts';
import { CROWD, crowd, outcomeOf, STACKS, send, site, useProjects } from './stack.ts';

const databaseNamed = useDatabases();
const project = useProjects();

test('the setting `routes` names the requests of SvelteKit', { timeout: 300_000 }, async () => {
  const cwd = project('sveltekit', []);
  const built = await runApp(join(STACKS, 'node_modules/vite/bin/vite.js'), {
    cwd,
    node,
    args: ['build'],
    flag: 'none',
  });
  expect(built, built.stdout + built.stderr).toMatchObject({ code: 0 });
  const database = await databaseNamed('postgres');
  await database.takeCount();
  const { app, port } = await onFreePort(async (port) => {
    const env = {
      HOST: '127.0.0.1',
      PORT: String(port),
      DATABASE_URL: database.url,
      ACME_OTEL_ROUTES: '/books/:id,/books/fixed',
    };
    const app = spawnApp(join(cwd, 'build/index.js'), { cwd, node, env });
    await waitForOutput(app, /Listening on/);
    return { app, port };
  });
  const get = (path: string) => send(`http://127.0.0.1:${port}${path}`);
  await crowd(
    () => get('/books/secret?page=2'),
    () => get('/books/fixed'),
  );
  await get('/secret');

  const stored = await outcomeOf(app);
  expect(stored.counts).toEqual({ 'GET /books/:id': CROWD, 'GET /books/fixed': CROWD, unmatched: 1 });
  expect(stored.loopSites).toEqual([`GET /books/:id ${site(cwd, 'src/routes/books/[id]/+server.js')}`]);
  expect(stored.bookQueries).toBe(await database.takeCount());
  expect(stored.requests.unmatched.service).toBe('shop');
  expect(stored.everything).not.toContain('secret');
  expect(stored.messages).toEqual([]);
});

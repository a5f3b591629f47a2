import { join } from 'node:path';
import { expect, test } from 'vitest';
import { useDatabases } from '../drivers/databases.ts';
import { runApp } from '../support/app.ts';
import { NODE_24 as node } from '../support/nodes.ts';
import { storedRows } from '../support/stored.ts';
import { site, useProjects } from './stack.ts';

const databaseNamed = useDatabases();
const project = useProjects();

test('a loop in Objection, MikroORM, pg-promise or slonik is one finding with its line', async () => {
  const directory = project('query-libraries', []);
  const env = { DATABASE_URL: (await databaseNamed('postgres')).url };
  const result = await runApp(join(directory, 'app.mjs'), { node, env });
  expect(result, result.stderr).toMatchObject({ code: 0 });
  const names = ['mikro-orm', 'objection', 'pg-promise', 'slonik'];
  const loops = (await storedRows(result, 'findings')).filter(({ kind }) => kind === 'n_plus_one');
  expect(loops.map((row) => `${row.location} ${row.call_site}`).sort()).toEqual(
    names.map((name) => `${name} ${site(directory, 'app.mjs', name)}`),
  );
});

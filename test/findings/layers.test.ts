import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { splitCallers } from '@acme/schema';
import { build } from 'esbuild';
import { beforeAll, describe, expect, test } from 'vitest';
import { useDatabases } from '../drivers/databases.ts';
import { lineOf } from '../drivers/lines.ts';
import { projectDirectory } from '../drivers/project.ts';
import { startApp } from '../support/app.ts';
import { NODES } from '../support/nodes.ts';
import { storedRows } from '../support/stored.ts';

const LAYERS = new URL('fixtures/layers/', import.meta.url);
const LOOPS = ['layers', 'returned', 'wrapped', 'tree', 'throughPackage', 'ownPackage', 'cms'];
const OTHERS = ['fiveLines', 'packageOfFiveLines', 'cmsThrows', 'fails'];

const databaseNamed = useDatabases();
const at = (file: string, mark: string) =>
  `${file.replace('packages/', 'node_modules/')}:${lineOf(new URL(file, LAYERS), mark)}`;
const inApp = (mark: string) => at('src/app.cjs', mark);
const inCms = (mark: string) => at('packages/some-cms/src/index.ts', mark);

/** The app, with one package that is built with a map and one of its team's own. */
async function installed(): Promise<string> {
  const directory = join(projectDirectory(), 'shop');
  cpSync(new URL('src', LAYERS), join(directory, 'src'), { recursive: true });
  cpSync(new URL('packages', LAYERS), join(directory, 'node_modules'), { recursive: true });
  writeFileSync(join(directory, 'package.json'), '{}');
  writeFileSync(join(directory, 'node_modules/shop-data/package.json'), '{"main":"index.cjs"}');
  const absWorkingDir = join(directory, 'node_modules/some-cms');
  await build({
    absWorkingDir,
    entryPoints: ['src/index.ts'],
    outfile: 'index.js',
    format: 'cjs',
    sourcemap: true,
  });
  return directory;
}

describe.each(NODES)('an app in layers, on $name', (node) => {
  let loops: Record<string, string[]>;
  let errors: Record<string, string[]>;

  beforeAll(async () => {
    const cwd = await installed();
    const env = { DATABASE_URL: (await databaseNamed('postgres')).url, ACME_OTEL_APP_PACKAGES: 'shop-*' };
    const app = await startApp(join(cwd, 'src/app.cjs'), { node, cwd, env });
    const forged = `x\n    at handler (${join(cwd, 'src/db.cjs')}:4242:1)`;
    try {
      for (let round = 0; round < 3; round++) {
        for (const route of [...LOOPS, ...OTHERS, `throws?message=${encodeURIComponent(forged)}`])
          await (await fetch(`${app.url}/${route}`)).text();
      }
    } finally {
      await app.stop();
    }
    const found = (await storedRows(app, 'findings')).filter(({ kind }) => kind === 'n_plus_one');
    expect(found.map(({ count }) => count)).toEqual(found.map(() => 3));
    loops = Object.fromEntries(
      found.map((row) => [row.location.slice(5), [row.call_site, ...splitCallers(row['code.callers'])]]),
    );
    errors = {};
    for (const row of await storedRows(app, 'errors', ['code.call_site']))
      errors[row.location.slice(5)] = [...(errors[row.location.slice(5)] ?? []), row['code.call_site']];
  });

  test('five lines that each call a helper are no N+1, also inside a package', () => {
    expect(Object.keys(loops).sort()).toEqual([...LOOPS].sort());
  });

  test('the shared helpers are skipped, and the callers lead out through the loop', () => {
    expect(loops.layers).toEqual([at('src/shelf.cjs', 'books'), inApp('loop'), inApp('handler')]);
  });

  test("a function that only returns an ORM's promise is named", () => {
    expect(loops.returned).toEqual([at('src/shelf.cjs', 'models'), inApp('loop'), inApp('returned handler')]);
  });

  test('a statement over several lines, and a recursion, are each one chain', () => {
    expect(loops.wrapped[0]).toBe(at('src/shelf.cjs', 'author'));
    expect(loops.tree.slice(0, 2)).toEqual([at('src/shelf.cjs', 'author'), inApp('walk')]);
  });

  test("a package's loop has the package's source line, and not the app's middleware", () => {
    expect(loops.cms).toEqual([inCms('find'), inCms('cms loop')]);
  });

  test("the app's line wins where it leads to the query", () => {
    expect(loops.throughPackage).toEqual([inApp('through package')]);
  });

  test("appPackages makes a package's line the app's own", () => {
    expect(loops.ownPackage).toEqual([at('packages/shop-data/index.cjs', 'titles'), inApp('own package')]);
  });

  test('an error has the line that threw it, whatever its message imitates', () => {
    expect(errors).toEqual({
      throws: [inApp('throws')],
      cmsThrows: [inCms('cms throws')],
      fails: [at('src/db.cjs', 'driver')],
    });
  });
});

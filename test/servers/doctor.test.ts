import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LIBRARIES } from '@acme/instrumentation';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.ts';
import { ROOT } from '../support/paths.ts';
import { tempDirectory } from '../support/temp-directory.ts';

const KINDS = ['server', 'api', 'cache', 'view', 'job'];
const packages = LIBRARIES.filter(({ kind, majors }) => KINDS.includes(kind) && majors.length > 0);
const tested = packages.flatMap(({ name, majors }) => majors.map((major) => `${name} ${major}`)).sort();

/** What doctor calls covered among the packages of one suite, as `name major` by kind. */
async function coveredIn(suite: string): Promise<[kind: string, version: string][]> {
  const cwd = tempDirectory('project');
  const { devDependencies } = JSON.parse(readFileSync(join(ROOT, suite, 'package.json'), 'utf8'));
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ dependencies: devDependencies }));
  symlinkSync(join(ROOT, suite, 'node_modules'), join(cwd, 'node_modules'));
  const { stdout } = await runCli(['doctor'], { cwd });
  return [...stdout.matchAll(/(\S+ \d+)\.\S+ is covered \((\w+)\)/g)].map(([, version, kind]) => [
    kind,
    version,
  ]);
}

test('doctor calls covered exactly the versions that these tests have installed', async () => {
  const covered = (
    await Promise.all(['test', 'test/stacks', 'test/stacks/other-majors'].map(coveredIn))
  ).flat();
  const versionsOf = (kinds: string[]) =>
    covered.filter(([kind]) => kinds.includes(kind)).map(([, version]) => version);
  expect([...new Set(versionsOf(KINDS))].sort()).toEqual(tested);
  expect(versionsOf(['orm']).map((version) => version.split(' ')[0])).toEqual(
    expect.arrayContaining(['objection', '@mikro-orm/core', 'slonik', 'pg-promise']),
  );
});

test('doctor tells a SvelteKit app to list its routes', async () => {
  const cwd = tempDirectory('project');
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ devDependencies: { '@sveltejs/kit': '*' } }));
  expect((await runCli(['doctor'], { cwd })).stdout).toMatch(
    /@sveltejs\/kit is not covered.*ACME_OTEL_ROUTES/,
  );
});

test("the manual's table has the same packages and versions", () => {
  const [table = ''] = /^\| kind .*?\n\n/ms.exec(readFileSync(join(ROOT, 'docs/coverage.md'), 'utf8')) ?? [];
  let kind = '';
  const listed = table.split('\n').flatMap((row) => {
    const [, first = '', library = '', versions = ''] = row.split('|');
    kind = /\w+/.exec(first)?.[0] ?? kind;
    const name = /`(.+?)`/.exec(library)?.[1];
    return KINDS.includes(kind)
      ? (versions.match(/(?<![\d.])\d+/g) ?? []).map((major) => `${name} ${major}`)
      : [];
  });
  expect([...new Set(listed)].sort()).toEqual(tested);
});

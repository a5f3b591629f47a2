import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LIBRARIES } from '@acme/instrumentation';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.ts';
import { ROOT } from '../support/paths.ts';
import { tempDirectory } from '../support/temp-directory.ts';

const KINDS = ['server', 'cache', 'view', 'job'];
const packages = LIBRARIES.filter(({ kind, majors }) => KINDS.includes(kind) && majors.length > 0);
const tested = packages.flatMap(({ name, majors }) => majors.map((major) => `${name} ${major}`)).sort();

test('doctor calls covered exactly the versions that these tests have installed', async () => {
  const cwd = tempDirectory('project');
  const { devDependencies } = JSON.parse(readFileSync(join(ROOT, 'test/package.json'), 'utf8'));
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ dependencies: devDependencies }));
  symlinkSync(join(ROOT, 'test/node_modules'), join(cwd, 'node_modules'));
  const { stdout } = await runCli(['doctor'], { cwd });
  const covered = [...stdout.matchAll(/(\S+ \d+)\.\S+ is covered \((\w+)\)/g)]
    .filter(([, , kind]) => KINDS.includes(kind))
    .map(([, version]) => version);
  expect(covered.sort()).toEqual(tested);
});

test("the manual's table has the same packages and versions", () => {
  const [table = ''] = /^\| kind .*?\n\n/ms.exec(readFileSync(join(ROOT, 'docs/coverage.md'), 'utf8')) ?? [];
  let kind = '';
  const listed = table.split('\n').flatMap((row) => {
    const [, first = '', library = '', versions = ''] = row.split('|');
    kind = /\w+/.exec(first)?.[0] ?? kind;
    const name = /`(.+?)`/.exec(library)?.[1];
    return KINDS.includes(kind) ? (versions.match(/\d+/g) ?? []).map((major) => `${name} ${major}`) : [];
  });
  expect([...new Set(listed)].sort()).toEqual(tested);
});

// Real runners in child processes, on the packed product.
import { copyFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { afterAll, describe, expect, test } from 'vitest';
import { lineOf } from '../drivers/lines.ts';
import { runApp } from '../support/app.ts';
import { NODES } from '../support/nodes.ts';
import { besidePackedProduct } from '../support/packed.ts';
import { ROOT } from '../support/paths.ts';
import { startRedis } from '../support/redis.ts';
import { tempDirectory } from '../support/temp-directory.ts';
import { runJest } from './run-runner.ts';
import { url } from './shop.ts';

const redis = await startRedis();
afterAll(() => redis.stop());
const cwd = await besidePackedProduct(new URL('fixtures/project', import.meta.url));
const env = { DATABASE_URL: url, REDIS_URL: redis.url, CACHE: tempDirectory('vite'), NODE_NO_WARNINGS: '1' };
// A second file, which Jest loads anew in the same process.
copyFileSync(join(cwd, 'shop.jest.cjs'), join(cwd, 'shop-again.jest.cjs'));
const files = () => readdirSync(cwd, { recursive: true }).sort();
const FILES = files();

// `fastify.inject` requires the ES module `cookie`, which Jest cannot load as it is.
const TRANSFORM = {
  transform: { '\\.ts$|/cookie/': './transform.cjs' },
  transformIgnorePatterns: [],
};

const EACH = `4× shop.cjs:${lineOf(join(cwd, 'shop.cjs'), 'each')}  SELECT city FROM addresses WHERE user_id = ?`;
const EXPECTED = {
  queries: 'passed',
  writes: 'passed',
  requests: 'passed',
  'fake timers': 'passed',
  'fails unawaited': expect.stringMatching(
    /toRepeatQueries was not awaited, and it failed. Put "await" before it.\s+Expected the block not to/,
  ),
  'fails unawaited, although it has ended': expect.stringContaining('toRunQueries was not awaited'),
  'holds unawaited': 'passed',
  'awaited later': 'passed',
  'fails when only a callback awaits it': expect.stringContaining('toRunQueries was not awaited'),
  'fails by count': expect.stringContaining(`addresses: expected 3, got 4 (+1)\n\nQueries:\n  ${EACH}\n`),
  'fails when negated': expect.stringContaining(`Repeated queries:\n  ${EACH}\n`),
  'fails by usage': expect.stringContaining('no table "usres". Did you mean "users"?'),
  'fails by its own error': expect.stringContaining('column "nope" does not exist'),
};

/** For each file, the outcome of each test. */
function outcomes({ stdout, stderr }) {
  expect(stdout, stderr).toMatch(/^\{/);
  return JSON.parse(stdout).testResults.map(({ assertionResults, message }) =>
    assertionResults.length === 0
      ? message
      : Object.fromEntries(
          assertionResults.map(({ title, failureMessages: [text = 'passed'] }) => [
            title,
            stripVTControlCharacters(text),
          ]),
        ),
  );
}

describe.each(NODES)('on $name', (node) => {
  const options = { cwd, env, node, flag: 'none' } as const;

  test('Vitest', async () => {
    const args = ['run', '--reporter=json', '--configLoader=native'];
    const run = await runApp(join(ROOT, 'node_modules/vitest/vitest.mjs'), { ...options, args });
    expect(outcomes(run)).toEqual([EXPECTED]);
    expect([run.stderr, files(), readdirSync(run.directory)]).toEqual(['', FILES, []]);
  });

  test('Jest with CommonJS, where a mocked driver is refused whatever other files loaded', async () => {
    const run = await runJest({ testRegex: 'jest\\.cjs$', ...TRANSFORM }, ['--json', '-i'], options);
    const mocked = {
      'fails with a mocked driver': expect.stringContaining('no database driver is instrumented'),
    };
    expect(outcomes(run)).toEqual([EXPECTED, EXPECTED, mocked]);
    expect(run.stderr).not.toMatch(/acme-otel|did not exit/);
  });

  test('Jest with ESM', async () => {
    const nodeArgs = ['--experimental-vm-modules'];
    // With that flag on Node 24, Jest can require an ES module.
    const transform = node.major < 24 ? TRANSFORM : { transform: {} };
    const run = await runJest({ testRegex: 'jest\\.mjs$', ...transform }, ['--json'], {
      ...options,
      nodeArgs,
    });
    expect(outcomes(run)).toEqual([EXPECTED]);
  });

  test('node:test', async () => {
    const nodeArgs = ['--test', '--test-reporter=./node-reporter.mjs'];
    const run = await runApp(join(cwd, 'shop.node.mjs'), { ...options, nodeArgs });
    expect(outcomes(run)).toEqual([EXPECTED]);
    expect([run.stderr, files(), readdirSync(run.directory)]).toEqual(['', FILES, []]);
  });
});

test.each([
  ['threads', 'works', 'shop.vitest.mjs', EXPECTED],
  [
    'vmThreads',
    'is refused',
    'in-vm.mjs',
    { 'fails in a vm pool': expect.stringContaining("Vitest's vm pools") },
  ],
])("Vitest's pool %s %s", async (pool, _, FILE, expected) => {
  const args = ['run', '--reporter=json', '--configLoader=native', `--pool=${pool}`];
  const run = await runApp(join(ROOT, 'node_modules/vitest/vitest.mjs'), {
    cwd,
    env: { ...env, FILE },
    flag: 'none',
    args,
  });
  expect(outcomes(run)).toEqual([expected]);
});

test('of concurrent tests, the one that did not await fails', async () => {
  const args = ['run', '--reporter=json', '--configLoader=native'];
  const options = { cwd, env: { ...env, FILE: 'concurrent.mjs' }, flag: 'none', args } as const;
  expect(outcomes(await runApp(join(ROOT, 'node_modules/vitest/vitest.mjs'), options))).toEqual([
    { 'fails unawaited': expect.stringContaining('toRunQueries was not awaited'), holds: 'passed' },
  ]);
});

test('with no known runner, an unawaited failure ends the process and names its line', async () => {
  const file = join(cwd, 'no-runner.cjs');
  const { code, stderr } = await runApp(file, { flag: 'none' });
  expect(code).toBe(1);
  expect(stderr).toContain('toRunQueries was not awaited');
  expect(stderr).toContain(`no-runner.cjs:${lineOf(file, 'unawaited')}:`);
});

test('the matchers work beside the running monitor', async () => {
  const nodeArgs = ['--test-reporter=./node-reporter.mjs'];
  expect(outcomes(await runApp(join(cwd, 'shop.node.mjs'), { env, nodeArgs }))).toEqual([EXPECTED]);
});

test("Jest's transformed files give the lines of their source", async () => {
  const config = { testRegex: 'jest\\.ts$', ...TRANSFORM };
  const [file] = outcomes(await runJest(config, ['--json'], { cwd, env }));
  expect(file['fails in TypeScript']).toContain(
    `1× lines.jest.ts:${lineOf(join(cwd, 'lines.jest.ts'), 'query')} `,
  );
});

test('Jest says where the set-up file belongs', async () => {
  const config = { testRegex: 'mocked', setupFiles: ['@acme/otel-register/jest'], setupFilesAfterEnv: [] };
  const run = await runJest(config, ['--json'], { cwd, env });
  expect(outcomes(run)).toEqual([expect.stringContaining('List it under setupFilesAfterEnv')]);
});

test.each([
  ['vitest.mts', 'node'],
  ['jest.cts', 'node,jest'],
])('the types of %s take the matchers and refuse a misspelling', async (file, types) => {
  const settings = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--types', types];
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const run = await runApp(tsc, { cwd, flag: 'none', args: [...settings, `types/${file}`] });
  expect([run.stdout, run.code]).toEqual(['', 0]);
});

// Installs and builds what is missing or stale, for `npm start` and (with --tests) `npm test`.
// It runs before anything is installed, so it is plain JavaScript with no dependencies.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { linkProduct } from './link-product.js';

const BUILD_STAMP = '.cache/build-stamp';
const BUILD_FILES = [
  'packages',
  'dist',
  'package.json',
  'package-lock.json',
  'tsconfig.json',
  'tsdown.config.ts',
];

function npm(purpose, args, { cwd, env } = {}) {
  console.error(`${purpose}…`);
  const { status, stdout, stderr, error } = spawnSync('npm', args, {
    cwd,
    env: { ...process.env, ...env },
    shell: process.platform === 'win32',
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });
  if (status === 0) return;
  console.error(`${error ?? stdout + stderr}\n${purpose} failed: npm ${args.join(' ')}`);
  process.exit(1);
}

function readJson(path) {
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
}

function isInstalled(folder) {
  return Object.entries(readJson(join(folder, 'package-lock.json')).packages).every(([path, locked]) => {
    if (!path.includes('node_modules/')) return true;
    const installed = readJson(join(folder, path, 'package.json'));
    if (!installed) return locked.optional;
    // The lock file drops the "v" that some packages put before their version.
    return locked.link || installed.version.replace(/^v/, '') === locked.version;
  });
}

function install(purpose, cwd) {
  if (isInstalled(cwd)) return;
  npm(purpose, ['ci', '--ignore-scripts', '--include=dev', '--no-audit', '--no-fund'], { cwd });
}

function describeFiles(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats || /node_modules$|\.test\.ts$/.test(path)) return [];
  if (!stats.isDirectory()) return [`${path} ${stats.size} ${stats.mtimeMs}`];
  return readdirSync(path).flatMap((name) => describeFiles(join(path, name)));
}

/** Declarations take most of a build's time, and the demo needs none. */
function build({ withTypes }) {
  const stamp = () =>
    createHash('sha256').update(BUILD_FILES.flatMap(describeFiles).join('\n')).digest('hex');
  const isFresh = existsSync(BUILD_STAMP) && readFileSync(BUILD_STAMP, 'utf8') === stamp();
  if (isFresh && (!withTypes || existsSync('dist/register.d.cts'))) return;
  npm('Building', ['run', 'build'], { env: { SKIP_TYPES: withTypes ? '' : '1' } });
  mkdirSync('.cache', { recursive: true });
  writeFileSync(BUILD_STAMP, stamp());
}

function compileAddon(name, script) {
  const probe = ['-e', script];
  if (spawnSync(process.execPath, probe, { cwd: 'test' }).status === 0) return;
  // With Node's headers and a compiler at hand nothing is downloaded. Unoptimized, it takes a quarter of the time.
  const prefix = join(process.execPath, '../..');
  const canCompile =
    existsSync(join(prefix, 'include/node/node.h')) && !spawnSync('c++', ['--version']).error;
  const env = canCompile
    ? {
        npm_config_build_from_source: 'true',
        npm_config_nodedir: prefix,
        CFLAGS: '-O0',
        CXXFLAGS: '-O0',
        JOBS: 'max',
      }
    : {};
  npm(`Building ${name}`, ['rebuild', name], { cwd: 'test', env });
}

process.chdir(join(fileURLToPath(import.meta.url), '../..'));
install('Installing dependencies', '.');
linkProduct();
const isForTests = process.argv.includes('--tests');
build({ withTypes: isForTests });
if (isForTests) {
  install("Installing the tests' dependencies", 'test');
  compileAddon('better-sqlite3', "require('better-sqlite3')(':memory:')");
  compileAddon('sqlite3', "require('sqlite3')");
  // A suite with heavy packages of its own keeps them in its folder.
  for (const suite of readdirSync('test')) {
    const folder = join('test', suite);
    if (existsSync(join(folder, 'package-lock.json'))) install(`Installing what ${folder} needs`, folder);
  }
}

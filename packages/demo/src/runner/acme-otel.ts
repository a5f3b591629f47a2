import { once } from 'node:events';
import { createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runNode, type Service, startNode } from './node-process.ts';

// This code runs from the demo's `dist`.
const DEMO_ROOT = join(fileURLToPath(import.meta.url), '../..');
const CLI = join(DEMO_ROOT, '../../dist/cli.cjs');
const DASHBOARD_PORT = 4400;

/** The settings that the shop and the commands share. */
const env = {
  ...process.env,
  OTEL_SERVICE_NAME: process.env.OTEL_SERVICE_NAME || 'bookshop',
  // Short windows give the charts a shape within seconds.
  ACME_OTEL_INTERVAL_MS: process.env.ACME_OTEL_INTERVAL_MS || '1000',
  ACME_OTEL_EXPLAIN: process.env.ACME_OTEL_EXPLAIN || '1',
  // The shop runs in its own folder, and must share the store with commands that run in this one.
  ACME_OTEL_DIR: resolve(process.env.ACME_OTEL_DIR || '.acme-otel'),
};

const SHOP_ARGS = ['--require', '@acme/otel-register', 'dist/server.mjs'];

export function startShop(shopEnv: Record<string, string>): Promise<Service> {
  console.log(`Starting the demo bookshop: node ${SHOP_ARGS.join(' ')}`);
  return startNode('bookshop', SHOP_ARGS, { cwd: DEMO_ROOT, env: { ...env, ...shopEnv } });
}

export async function startDashboard(): Promise<Service> {
  const port = (await isFree(DASHBOARD_PORT)) ? DASHBOARD_PORT : 0;
  return startNode('dashboard', [CLI, 'dashboard', '--port', String(port)], { env });
}

export function showReport(since: Date): Promise<void> {
  const options = ['--since', since.toISOString(), '--service', env.OTEL_SERVICE_NAME];
  return runNode('report', [CLI, 'report', ...options], { env });
}

async function isFree(port: number): Promise<boolean> {
  const server = createServer().listen(port, '127.0.0.1');
  return once(server, 'listening').then(
    () => once(server.close(), 'close').then(() => true),
    () => false,
  );
}

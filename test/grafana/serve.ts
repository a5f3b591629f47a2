import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import { extname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { build, type Plugin } from 'esbuild';
import type { Influx } from '../support/influx.ts';
import { oncePerRun } from '../support/once-per-run.ts';
import { ROOT } from '../support/paths.ts';
import { answer } from './model/server.ts';

const SUITE = join(ROOT, 'test/grafana');
const ICONS = join(SUITE, 'node_modules/@grafana/ui/dist/public/img');
/** Grafana leaves a table blank until it is scrolled to. */
const STYLE = '[role=grid] { content-visibility: visible !important }';
const HTML = `<!doctype html><meta charset="utf-8"><base href="/"><link rel="stylesheet" href="main.css">
<style>${STYLE}</style><body><script>var process = { env: {} }, global = window;</script><script src="main.js"></script>`;

const TYPES: Record<string, string> = {
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};

/** Each library keeps registries in its modules, so `require` must get the copy that `import` does. */
const esModulesOnly: Plugin = {
  name: 'es-modules-only',
  setup(bundler) {
    bundler.onResolve({ filter: /^@grafana\// }, ({ path, kind, resolveDir }) =>
      kind === 'require-call' ? bundler.resolve(path, { resolveDir, kind: 'import-statement' }) : null,
    );
  },
};

async function bundle(outdir: string): Promise<void> {
  await build({
    entryPoints: [join(SUITE, 'browser/main.tsx')],
    outdir,
    bundle: true,
    minifyWhitespace: true,
    logLevel: 'error',
    plugins: [esModulesOnly],
    define: { 'process.env.NODE_ENV': '"production"' },
    alias: { 'react-router-dom-v5-compat': 'react-router-dom' },
    absWorkingDir: SUITE,
    external: ['monaco-editor'],
    loader: { '.svg': 'dataurl', '.ttf': 'empty', '.woff': 'empty', '.woff2': 'dataurl' },
  });
}

/** Serves the page, the dashboards and their data on loopback. */
export async function serve(influx: Influx): Promise<Server> {
  const folder = await oncePerRun('grafana-page', bundle);
  async function bodyFor(request: IncomingMessage, path: string): Promise<string | Buffer> {
    if (path === '/') return HTML;
    if (path === '/api/ds/query') return answer(influx, JSON.parse(await text(request)));
    if (path.startsWith('/dashboards/')) return readFile(join(ROOT, 'grafana', path));
    const icon = path.split('/public/build/img/')[1];
    // Grafana's styles also ask for fonts that only its app has.
    return readFile(icon ? join(ICONS, icon) : join(folder, path)).catch(() => '');
  }
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url ?? '/', 'http://127.0.0.1');
    const body = await bodyFor(request, pathname);
    response
      .writeHead(body.length > 0 ? 200 : 204, { 'content-type': TYPES[extname(pathname)] ?? 'text/html' })
      .end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

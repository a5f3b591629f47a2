import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { build, type Plugin } from 'esbuild';
import type { Browser, Page as Tab } from 'playwright-core';
import { launchChromium } from '../support/chromium.ts';
import type { Influx } from '../support/influx.ts';
import { oncePerRun } from '../support/once-per-run.ts';
import { ROOT } from '../support/paths.ts';
import type { Visit } from './browser/contract.ts';
import { DASHBOARDS } from './files.ts';
import { answer } from './model/server.ts';

const SUITE = join(ROOT, 'test/grafana');
const ICONS = join(SUITE, 'node_modules/@grafana/ui/dist/public/img');
/** Nothing listens here: Playwright answers every request itself. */
const ORIGIN = 'http://127.0.0.1:3001';
/** Grafana leaves a table blank until it is scrolled to. */
const STYLE = '[role=grid] { content-visibility: visible !important }';
const HTML = `<!doctype html><meta charset="utf-8"><base href="/"><link rel="stylesheet" href="main.css">
<style>${STYLE}</style><body><script>var process = { env: {} }, global = window;</script><script src="main.js"></script>`;
/** A laptop's screen. */
const VIEWPORT = { width: 1440, height: 900 };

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

/** Grafana's front-end libraries in Chromium, before a real InfluxDB. Its server is played by `model/server.ts`. */
export class Grafana {
  /** What the page threw or logged as an error. */
  readonly faults: string[] = [];
  #visit: Visit | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  private constructor(
    readonly influx: Influx,
    private readonly browser: Browser,
    private readonly tab: Tab,
  ) {}

  static async start(influx: Influx): Promise<Grafana> {
    const folder = await oncePerRun('grafana-page', bundle);
    const browser = await launchChromium();
    const tab = await browser.newPage({ viewport: VIEWPORT });
    const grafana = new Grafana(influx, browser, tab);
    await tab.exposeFunction('askServer', (json: string) => answer(influx, JSON.parse(json)));
    await tab.route('**', (route) => {
      const { pathname } = new URL(route.request().url());
      if (pathname === '/') return route.fulfill({ contentType: 'text/html', body: HTML });
      const icon = pathname.split('/public/build/img/')[1];
      const path = icon ? join(ICONS, icon) : join(folder, pathname);
      return existsSync(path) ? route.fulfill({ path }) : route.fulfill({ status: 204 });
    });
    tab.on('pageerror', (error) => grafana.faults.push(String(error.stack)));
    await tab.goto(ORIGIN);
    tab.on('console', (message) => message.type() === 'error' && grafana.faults.push(message.text()));
    const dashboards = Object.entries(DASHBOARDS).map(([view, model]) => [view, JSON.stringify(model)]);
    await tab.evaluate((each) => window.driver.provision(each), Object.fromEntries(dashboards));
    return grafana;
  }

  /** All pages share one tab, and take turns in it. */
  inTab<T>(visit: Visit, work: (tab: Tab) => Promise<T>): Promise<T> {
    const result = this.#turn.then(async () => {
      if (this.#visit !== visit) await this.tab.evaluate((each) => window.driver.visit(each), visit);
      this.#visit = visit;
      return work(this.tab);
    });
    this.#turn = result.catch(() => {});
    return result;
  }

  stop(): Promise<void> {
    return this.browser.close();
  }
}

// What the flag loads before the app's first line.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runApp } from '../support/app.ts';
import { tempDirectory } from '../support/temp-directory.ts';

const app = join(tempDirectory('preload'), 'app.cjs');
writeFileSync(app, 'console.log(JSON.stringify(Object.keys(require.cache)))');

/** The source files and packages in what was loaded. The build marks where each starts. */
async function loadedWith(env: Record<string, string>): Promise<string> {
  const files: string[] = JSON.parse((await runApp(app, { env })).stdout);
  return files.flatMap((file) => readFileSync(file, 'utf8').match(/^\/\/#region .*/gm) ?? file).join('\n');
}

// The standard variables are settings, which every start checks.
const NEVER =
  /packages\/(?:cli|dashboard|insights|testing)\/|\/read\/reader|\/logs\/|\/otlp\/(?!standard-variables)|node_modules\/(?!@opentelemetry\/api\/)/;

test.each([
  [
    'the embedded store',
    {},
    'exporter-sqlite/src/write/writer',
    /exporter-influxdb\/src\/(?:write|spool|protocol)/,
  ],
  // Nothing is recorded, so nothing is sent.
  ['InfluxDB', { INFLUX_URL: 'http://127.0.0.1:1' }, 'exporter-influxdb/src/write/writer', /exporter-sqlite/],
])(
  'for %s, it loads that writer and no other store, reader, log or library',
  async (_, env, writer, other) => {
    const loaded = await loadedWith(env);
    expect(loaded).toContain(writer);
    expect(loaded.split('\n').filter((line) => NEVER.test(line) || other.test(line))).toEqual([]);
  },
);

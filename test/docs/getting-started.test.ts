import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startChild } from '../support/child.ts';
import { freePort } from '../support/free-port.ts';
import { INSTALL_TIMEOUT_MS, packedTarball } from '../support/packed.ts';
import { ROOT } from '../support/paths.ts';
import { waitForOutput } from '../support/server.ts';
import { tempDirectory } from '../support/temp-directory.ts';
import { waitFor } from '../support/wait-for.ts';
import { parsePage } from './markdown.ts';

/** The developer's own, for npm's sake, without what would steer the monitor or the commands in the page. */
const ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(ACME_OTEL_|INFLUX_|OTEL_|NODE_(OPTIONS|ENV|PATH)$|npm_config_local_prefix$)/.test(name),
    ),
  ),
  ACME_OTEL_COMPOSE_URL: 'off',
  no_proxy: `localhost,${process.env.no_proxy ?? ''}`,
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
};

/** Times and the depth of indentation differ from run to run and between Node's reporters. */
const comparable = (text: string) => text.replace(/[\d.]+ (µs|ms|s)\b/g, 'a time').replace(/^ +/gm, '');

test(
  'the first page leads from an empty folder to a finding, a failing test and its fix',
  async () => {
    const parent = tempDirectory('getting-started');
    const cwd = join(parent, 'shop');
    mkdirSync(cwd);
    const tarball = await packedTarball();
    copyFileSync(tarball, join(parent, basename(tarball)));

    // The port is all that differs from the page.
    const page = readFileSync(join(ROOT, 'docs/getting-started.md'), 'utf8');
    const { blocks } = parsePage(page.replaceAll('3000', String(await freePort())));
    function next(language: string): string {
      const block = blocks.shift();
      expect(block?.language).toBe(language);
      return block?.code ?? '';
    }
    function writeFiles(): void {
      while (blocks[0]?.language === 'js') {
        const code = next('js');
        writeFileSync(join(cwd, code.slice('// '.length, code.indexOf('\n'))), code);
      }
    }
    const start = (commands: string) => startChild('sh', ['-ec', commands], { cwd, env: ENV });
    async function run(commands: string, expectedCode = 0): Promise<string> {
      const child = start(commands);
      expect((await child.exited).code, commands + child.stdout + child.stderr).toBe(expectedCode);
      return child.stdout;
    }

    await run(next('sh'));
    writeFiles();
    expect(await run(next('sh'))).toMatch(/fastify.*libsql/s);

    const server = start(`exec ${next('sh')}`);
    onTestFinished(async () => void (await server.stop()));
    await waitForOutput(server, /http:/);
    const request = next('sh');
    const answer = JSON.parse(await run(request));
    expect(answer).toHaveLength(8);

    const report = next('sh');
    const printed = await waitFor(async () => /Findings, by.*/s.exec(await run(report))?.[0], {
      what: 'a finding in the report',
    });
    expect(comparable(printed)).toContain(comparable(next('text')));

    writeFiles();
    expect(comparable(await run(next('sh'), 1))).toContain(comparable(next('text')));
    writeFiles();
    expect(await run(next('sh'))).toMatch(/pass 1\n/);
    expect(blocks).toEqual([]);

    const fixed = `import('./authors.mjs').then((it) => console.log(JSON.stringify(it.listAuthors())))`;
    expect(JSON.parse(await run(`node -e "${fixed}"`))).toEqual(answer);
  },
  INSTALL_TIMEOUT_MS,
);

import { beforeAll, describe, expect, test } from 'vitest';
import type { AppResult } from '../support/app.ts';
import { storedRows } from '../support/stored.ts';
import { linesOf, site, storeBytes, useRig } from './rig.ts';

const rig = useRig();

describe('listeners', () => {
  let app: AppResult;
  let heard: Record<string, unknown[]>;
  beforeAll(async () => {
    app = await rig.run('listeners.mjs');
    heard = JSON.parse(app.stdout);
  });

  test('one that throws or rejects is reported once, and harms neither the app nor the others', () => {
    expect(app.code).toBe(0);
    expect(heard.failing).toEqual(['one', 'two', 'three']);
    expect(linesOf(app.stderr).slice(1)).toEqual([
      expect.stringMatching(
        /listener of "sql" failed with Error: thrown by a listener, at .*listeners\.mjs:\d+/,
      ),
      expect.stringContaining('RangeError: rejected by a listener'),
      expect.stringContaining('DatabaseError:22P02'),
    ]);
    expect(app.stderr).not.toContain('secret');
  });

  test("one that runs a query does not loop, and its query is not the job's", async () => {
    expect(heard.auditing).toEqual(['one', 'two', 'three'].map((column) => [column, 'audited']));
    expect(await storedRows(app, 'jobs')).toContainEqual(
      expect.objectContaining({ location: 'audited', query_count: 3 }),
    );
  });

  test('one that is scoped to a block hears that block alone, unless it asks for everything', () => {
    expect(heard).toMatchObject({
      first: ['mine', 'mine'],
      second: ['yours', 'yours'],
      results: ['mine', 'yours'],
      everywhere: ['mine', 'yours', 'mine', 'yours'],
      findings: ['n_plus_one inside'],
    });
  });

  test('one that asks for raw SQL gets it, and the store does not', () => {
    expect(heard.raw).toEqual(["SELECT title AS raw FROM books WHERE title <> 'secret-literal'"]);
    expect(storeBytes(app)).toContain('SELECT title AS raw');
    expect(storeBytes(app)).not.toContain('secret');
  });
});

describe.each(['--require', 'none'] as const)('traceSql, with the flag %s', (flag) => {
  const masked = 'SELECT id AS first FROM books WHERE title = ?';
  const frame = (name: string) => expect.stringMatching(`${site('tracer.cjs', name)}:\\d+ in ${name}$`);
  let logs: Record<string, string[]>;
  beforeAll(async () => {
    logs = JSON.parse((await rig.run('tracer.cjs', { flag })).stdout);
  });

  test("it logs a matching query with its duration, ids and the app's stack", () => {
    expect(logs.unmatched).toEqual([]);
    expect(logs.text).toHaveLength(1);
    const [head, ...frames] = linesOf(logs.text[0]);
    expect(head).toMatch(
      /^\[sql-trace\] sql \(\d+\.\d ms\) SELECT .* \[report, id \w{16}, request \w{16}\]$/,
    );
    expect(head).toContain(masked);
    expect(frames.slice(0, 2)).toEqual([frame('findBook'), frame('showBook')]);
    expect(frames.filter((line) => !line.startsWith('    at tracer.cjs:'))).toEqual([]);
  });

  test('prefix, lines and libraryFrames shape the entry', () => {
    expect(logs.stream[0].split('\n')).toEqual([expect.stringMatching(/^TRACE sql/), frame('findBook'), '']);
    expect(linesOf(logs.noFrames[0])).toHaveLength(1);
    expect(logs.libraryFrames[0]).toMatch(/\n {4}at node:/);
  });

  test('only the tracer that opted in logs a literal', () => {
    const { raw, ...others } = logs;
    expect(raw).toEqual([expect.stringContaining("title = 'secret-literal'")]);
    expect(JSON.stringify(others)).not.toContain('secret');
  });

  test('pino and winston get one record a query', () => {
    const message = logs.text[0];
    expect(logs.pino.map((line) => JSON.parse(line))).toMatchObject([
      { level: 30, msg: message, location: 'report' },
    ]);
    expect(logs.pinoFields.map((line) => JSON.parse(line))).toMatchObject([{ level: 30, sql: masked }]);
    expect(logs.winston.map((line) => JSON.parse(line))).toEqual([{ level: 'info', message }]);
  });

  test('the Logstash formatter makes one line of JSON', () => {
    expect(logs.logstash[0]).not.toContain('\n');
    expect(JSON.parse(logs.logstash[0])).toMatchObject({
      '@timestamp': expect.stringMatching(/^\d{4}-.*Z$/),
      '@version': '1',
      type: 'sql',
      location: 'report',
      duration_ms: expect.any(Number),
      payload: { sql: masked },
      stack: expect.arrayContaining([frame('findBook')]),
    });
  });

  test('it logs while it is started, and not while it is paused or stopped', () => {
    expect(logs.states).toEqual(['started', 'paused', 'started', 'stopped', 'stopped', 'started', 'stopped']);
    expect(logs.switched.map((sql) => sql.split(' ')[3])).toEqual(['start0', 'start2', 'start5']);
  });

  test('a lazy builder, which has no frame of the app on the stack, still shows its line', () => {
    expect(logs.lazy).toEqual([expect.stringContaining(`\n    at ${site('tracer.cjs', 'lazy')}`)]);
  });
});

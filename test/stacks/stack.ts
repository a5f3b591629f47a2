import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { lineOf } from '../drivers/lines.ts';
import type { AppProcess } from '../support/app.ts';
import { ROOT } from '../support/paths.ts';
import { storedRows, storedSpans } from '../support/stored.ts';

export const STACKS = join(ROOT, 'test/stacks');
export const OTHER_MAJORS = join(STACKS, 'other-majors');

/**
 * Gives a function that copies a fixture into an app's folder with a `package.json`. The folder lies beside
 * the `node_modules` in `home`, as bundlers do not follow links out of a project.
 */
export function useProjects(): (fixture: string, dependencies: string[], home?: string) => string {
  const made: string[] = [];
  afterAll(() => {
    for (const directory of made) rmSync(directory, { recursive: true, force: true });
  });
  return (fixture, dependencies, home = STACKS) => {
    mkdirSync(join(home, '.cache'), { recursive: true });
    const directory = mkdtempSync(join(home, '.cache', `${fixture}-`));
    made.push(directory);
    cpSync(join(STACKS, 'fixtures', fixture), directory, { recursive: true });
    cpSync(join(STACKS, 'fixtures/db.mjs'), join(directory, 'db.mjs'));
    const listed = Object.fromEntries(['pg', ...dependencies].map((name) => [name, '*']));
    writeFileSync(
      join(directory, 'package.json'),
      JSON.stringify({ name: 'shop', type: 'module', dependencies: listed }),
    );
    return directory;
  };
}

export async function send(url: string, init?: RequestInit): Promise<{ status: number; text: string }> {
  const response = await fetch(url, init);
  return { status: response.status, text: await response.text() };
}

export const postJson = (body: unknown): RequestInit => ({
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(body),
});

/** How often the loop and its fixed twin are each asked for, all at once. */
export const CROWD = 10;

export function crowd(...requests: (() => Promise<unknown>)[]): Promise<unknown> {
  return Promise.all(requests.flatMap((request) => Array.from({ length: CROWD }, request)));
}

export const site = (directory: string, file: string, mark = 'loop'): string =>
  `${file}:${lineOf(join(directory, file), mark)}`;

/** Stops the app, and reads what it stored. */
export async function outcomeOf(app: AppProcess) {
  await app.stop();
  const requests = await storedRows(app, 'requests', ['service']);
  const queries = await storedRows(app, 'sql_queries');
  const errors = await storedRows(app, 'errors');
  const findings = await storedRows(app, 'findings');
  expect(requests.length, app.stderr).toBeGreaterThan(0);
  return {
    requests: Object.fromEntries(requests.map((row) => [row.location, row])),
    counts: Object.fromEntries(requests.map((row) => [row.location, row.count])),
    errors: Object.fromEntries(errors.map((row) => [row.location, row.error_type])),
    loops: findings.filter(({ kind }) => kind === 'n_plus_one'),
    /** `location call-site` of each N+1. */
    loopSites: findings
      .filter(({ kind }) => kind === 'n_plus_one')
      .map((row) => `${row.location} ${row.call_site}`)
      .sort(),
    queryLocations: queries.map((row) => row.location),
    bookQueries: queries
      .filter((row) => row.db_table === 'books')
      .reduce((sum, row) => sum + Number(row.count), 0),
    messages: (app.stderr.match(/\[acme-otel\].*/g) ?? []).filter((line) => !/\] Recording /.test(line)),
    everything: JSON.stringify([requests, queries, errors, findings, await storedSpans(app)]),
  };
}

export type Outcome = Awaited<ReturnType<typeof outcomeOf>>;

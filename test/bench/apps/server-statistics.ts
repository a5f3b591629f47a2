// What PostgreSQL itself saw, as the judge of our counts and our slow queries.
import pg from 'pg';

export interface ServerStatement {
  sql: string;
  count: number;
  maxMs: number;
}

/** Four fifths of the default threshold: the rest is allowed for the way there and back. */
const SLOW_MS = 80;
const DATA_VERB = /^[\s(]*(select|insert|update|delete|with)\b/i;
const HOUSEKEEPING = /information_schema|\bpg_[a-z]|typeorm_metadata|migrations|current_(schema|database)\(/i;

async function query(url: string, ...statements: string[]) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    for (const sql of statements.slice(0, -1)) await client.query(sql);
    return (await client.query(statements[statements.length - 1])).rows;
  } finally {
    await client.end();
  }
}

let databases = 0;

/** Returns its URL. Only a watched one takes room in the statistics. */
export async function createDatabase(serverUrl: string, { isWatched }: { isWatched: boolean }) {
  const name = `app_${databases++}`;
  await query(
    serverUrl,
    `CREATE DATABASE ${name}`,
    `ALTER DATABASE ${name} SET pg_stat_statements.track = ${isWatched ? 'top' : 'none'}`,
    `ALTER DATABASE ${name} SET pg_stat_statements.track_planning = on`,
  );
  return new URL(name, serverUrl).href;
}

export async function statementsOf(databaseUrl: string): Promise<ServerStatement[]> {
  return query(
    new URL('postgres', databaseUrl).href,
    'CREATE EXTENSION IF NOT EXISTS pg_stat_statements',
    `SELECT query AS sql, calls::int AS count, max_plan_time + max_exec_time AS "maxMs"
     FROM pg_stat_statements JOIN pg_database ON dbid = oid
     WHERE datname = '${new URL(databaseUrl).pathname.slice(1)}'`,
  );
}

/** Runs of statements that read or write the app's tables, by their first word. */
export function countsByVerb(statements: readonly { sql: string; count: number }[]): Record<string, number> {
  const counts = { select: 0, insert: 0, update: 0, delete: 0, with: 0 };
  for (const { sql, count } of statements) {
    const verb = DATA_VERB.exec(sql)?.[1].toLowerCase();
    // Our text of a long statement may be cut before its table.
    if (verb && /\b(from|into|update)\b|…$/i.test(sql) && !HOUSEKEEPING.test(sql)) counts[verb] += count;
  }
  return counts;
}

/** The two sides mask values and lists differently, so statements are matched by their words. */
export function wasSlow(sql: string, statements: readonly ServerStatement[]): boolean {
  const wordsOf = (text: string): string[] => text.toLowerCase().match(/[a-z]+/g) ?? [];
  const words = wordsOf(sql);
  return statements.some((statement) => {
    if (statement.maxMs < SLOW_MS) return false;
    const theirs = wordsOf(statement.sql);
    return theirs[0] === words[0] && words.every((word) => theirs.includes(word));
  });
}

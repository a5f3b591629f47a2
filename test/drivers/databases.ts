import { join } from 'node:path';
import BetterSqlite3 from 'better-sqlite3';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { afterAll } from 'vitest';
import { startMariadb, startMysql } from '../support/mysql.ts';
import { startPostgres } from '../support/postgres.ts';
import type { Server } from '../support/server.ts';
import { tempDirectory } from '../support/temp-directory.ts';
import { startHrana } from './hrana.ts';

export interface Database {
  url: string;
  /** The server's own count of the statements on `books` since the last call. SQLite has no server. */
  takeCount?(): Promise<number>;
  stop(): Promise<void>;
}

const rows = (length: number, row: (id: number) => string) =>
  Array.from({ length }, (_, index) => `(${row(index + 1)})`).join(', ');

/** Six authors with five books each. */
const SEED = `
  CREATE TABLE authors (id int PRIMARY KEY, name text);
  CREATE TABLE books (id int PRIMARY KEY, author_id int, title text);
  INSERT INTO authors VALUES ${rows(6, (id) => `${id}, 'Author ${id}'`)};
  INSERT INTO books VALUES ${rows(30, (id) => `${id}, ${(id % 6) + 1}, 'Book ${id}'`)};`;

async function seedMysql(server: Server): Promise<Database> {
  const client = await mysql.createConnection({ uri: server.url, multipleStatements: true });
  await client.query(`${SEED} SET sql_log_off = 1; SET GLOBAL log_output = 'TABLE', GLOBAL general_log = 1`);
  return {
    url: server.url,
    async takeCount() {
      const [[counted]] = await client.query(`
          SELECT count(*) AS count FROM mysql.general_log
          WHERE command_type IN ('Query', 'Execute') AND argument LIKE '%books%';
          TRUNCATE mysql.general_log`);
      return counted[0].count;
    },
    stop: () => client.end().then(server.stop),
  };
}

const STARTERS = {
  async postgres(): Promise<Database> {
    const server = await startPostgres();
    const client = new pg.Client(server.url);
    await client.connect();
    await client.query(`${SEED} CREATE EXTENSION pg_stat_statements`);
    return {
      url: server.url,
      async takeCount() {
        const counted = await client.query(
          "SELECT sum(calls) FROM pg_stat_statements WHERE query LIKE '%books%'",
        );
        await client.query('SELECT pg_stat_statements_reset()');
        return Number(counted.rows[0].sum);
      },
      stop: () => client.end().then(server.stop),
    };
  },

  mariadb: () => startMariadb().then(seedMysql),
  mysql: () => startMysql().then(seedMysql),

  async sqlite(): Promise<Database> {
    const url = join(tempDirectory('sqlite'), 'shop.db');
    new BetterSqlite3(url).exec(`PRAGMA journal_mode = WAL; ${SEED}`).close();
    return { url, stop: async () => {} };
  },

  hrana: () => startHrana(new BetterSqlite3(':memory:').exec(SEED)),
};

export type DatabaseName = keyof typeof STARTERS;

/** Starts each seeded database when it is first asked for, and stops them after the file's tests. */
export function useDatabases(): (name: DatabaseName) => Promise<Database> {
  const started: Partial<Record<DatabaseName, Promise<Database>>> = {};
  afterAll(() => Promise.allSettled(Object.values(started).map(async (each) => (await each).stop())));
  return (name) => (started[name] ??= STARTERS[name]());
}

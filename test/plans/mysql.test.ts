import { createConnection } from 'mysql2/promise';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { runApp } from '../support/app.ts';
import { startMariadb, startMysql } from '../support/mysql.ts';
import type { Server } from '../support/server.ts';
import { planOf } from './plan-of.ts';
import { EXPLAIN_ALL, storedPlans } from './stored-plans.ts';

const SETUP = `
  CREATE TABLE digits (n int PRIMARY KEY);
  INSERT INTO digits VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9);
  CREATE TABLE orders (id int PRIMARY KEY AUTO_INCREMENT, digit int, note varchar(50));
  INSERT INTO orders (digit, note) SELECT a.n, 'x' FROM digits a, digits b, digits c, digits d;
  CREATE TABLE calls (n int) ENGINE = MyISAM;
  CREATE FUNCTION mislabelled() RETURNS int DETERMINISTIC BEGIN INSERT INTO calls VALUES (1); RETURN 1; END;
  DROP USER IF EXISTS ''@localhost;
  ANALYZE TABLE orders, digits`;

describe.each([
  ['MariaDB', startMariadb],
  ['MySQL', startMysql],
])('%s', (name, start) => {
  let server: Server;
  let app: Awaited<ReturnType<typeof createConnection>>;
  const plan = (text: string, values?: unknown) => planOf('mysql2', Object(app).connection, text, values);

  beforeAll(async () => {
    server = await start();
    app = await createConnection({ uri: server.url, multipleStatements: true });
    await app.query(SETUP);
  });
  afterAll(async () => {
    await app?.end();
    await server?.stop();
  });

  test('a plan is a tree with its costly step marked, and holds no value', async () => {
    const text =
      'SELECT * FROM orders o STRAIGHT_JOIN digits d ON d.n = o.digit WHERE note = ? ORDER BY note, digit LIMIT ?';
    const { text: steps, note } = await plan(text, ['canary', '10']);
    expect(steps.split('\n')).toEqual([
      'Query',
      expect.stringMatching(/^ {2}Table scan on o {2}\([\d,]+ rows\) {2}Using where.* ◀$/),
      expect.stringMatching(/^ {4}Index lookup on d using PRIMARY {2}\(1 row × [\d,]+\)/),
    ]);
    expect(note).toMatch(/^Reads all [\d,]+ rows of o, and sorts the result\.$/);
  });

  const SCAN = /^Reads all [\d,]+ rows of orders/;
  test.each<[string, RegExp, unknown?]>([
    ['UPDATE IGNORE orders SET ? WHERE note = ? LIMIT 5000', SCAN, [{ digit: 77 }, 'x']],
    ['DELETE FROM orders WHERE note = :note', SCAN, { note: 'x' }],
    ['DELETE orders FROM orders STRAIGHT_JOIN digits ON n = digit', SCAN],
    ['INSERT INTO calls SELECT id FROM orders WHERE note = ? ON DUPLICATE KEY UPDATE n = 1', SCAN, ['x']],
    ["SELECT * FROM orders WHERE note = 'a?' FOR UPDATE", SCAN],
    ['INSERT INTO calls VALUES (1)', /^No plan: the statement only writes/],
    ['SELECT 1; DELETE FROM orders', /^No plan: the text holds several statements/],
    [
      'SELECT ?',
      /^No plan: the text holds several statements/,
      [{ toSqlString: () => '1; DELETE FROM orders' }],
    ],
    ['/*! ANALYZE */ SELECT * FROM orders', /^No plan: the text cannot be told/],
    ['ANALYZE DELETE FROM orders', /^No plan: the statement is not a query/],
    ['SELECT * FROM orders WHERE id = mislabelled()', /^No plan: planning it would write/],
    ["SELECT * FROM orders WHERE id = GET_LOCK('a', 1)", /^No plan: .*side effects/],
    ['SELECT * FROM not_there', /^No plan: .*temporary/],
  ])('%s does not run', async (text, note, values = undefined) => {
    expect((await plan(text, values)).note).toMatch(note);
    const [rows] = await app.query(
      'SELECT count(*) a, max(digit) b, (SELECT count(*) FROM calls) c FROM orders',
    );
    expect(rows).toEqual([{ a: 10_000, b: 9, c: 0 }]);
  });

  // The driver mysql cannot log in to MySQL 8.
  const drivers = name === 'MariaDB' ? ['mysql2', 'mysql', 'mariadb'] : ['mysql2'];
  test.each(drivers)(
    "a script's slow queries through %s get their plans, in the database that it chose",
    async (driver) => {
      onTestFinished(async () => void (await app.query('DROP DATABASE other')));
      await app.query('CREATE DATABASE other');
      const env = { ...EXPLAIN_ALL, DATABASE_URL: server.url.replace('/test', '/other') };
      const result = await runApp(new URL('fixtures/mysql.cjs', import.meta.url), { env, args: [driver] });
      expect(result.code, result.stderr).toBe(0);
      const plans = await storedPlans(result);
      expect(plans.map(({ note }) => note)).toEqual(Array(2).fill(expect.stringMatching(SCAN)));
    },
  );

  test.each(drivers)('a refused connection is a note, and no error in an app on %s', async (driver) => {
    await app.query(
      `CREATE USER ${driver}_app WITH MAX_USER_CONNECTIONS 1; GRANT SELECT ON test.* TO ${driver}_app`,
    );
    const env = { ...EXPLAIN_ALL, DATABASE_URL: server.url.replace('root@', `${driver}_app@`) };
    const result = await runApp(new URL('fixtures/mysql.cjs', import.meta.url), { env, args: [driver] });
    expect(result.code, result.stderr).toBe(0);
    const notes = (await storedPlans(result)).map(({ note }) => note);
    expect(notes).toContain('No plan: the database has no connection to spare.');
  });
});

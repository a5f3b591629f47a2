import { describe, expect, test } from 'vitest';
import { analyzeSql } from '../src/index.ts';
import { DIALECTS, type Dialect } from '../src/statement.ts';

const SPELLINGS = [
  "'zqx'",
  '"zqx"',
  '`zqx`',
  '[zqx]',
  'zqx',
  'zqx zqx',
  'zqx-zqx!zqx',
  'zqx,zqx)zqx',
  'zqx;zqx',
  '12zqx',
  '$zqx!zqx',
  '*zqx',
  '‘zqx’',
  "'zqx",
  "'zqx'zqx'",
  "'zqx',zqx'",
  "'zqx' zqx 'zqx'",
  '"zqx"zqx"',
];

const STATEMENTS: Record<Dialect, string[]> = {
  postgresql: [
    'CREATE ROLE bob PASSWORD %',
    'create user bob with login encrypted password % valid until $1',
    'BEGIN; ALTER USER "bob" PASSWORD = %; COMMIT',
    'CREATE ROLE bob PASWORD %',
    'CRATE ROLE bob PASSWORD %',
    'CREATE USER bob IDENTIFIED BY %',
    'ALTER ROLE bob IN DATABASE shop SET app.anything = %',
    'ALTER DATABASE shop SET "app.jwt" TO %',
    'ALTER SYSTEM SET primary_conninfo = %',
    'ALTER FUNCTION f() SET app.anything = %',
    'SET LOCAL app.anything TO %',
    'CREATE USER MAPPING FOR bob SERVER far OPTIONS (user $1, password %)',
    'ALTER SERVER far OPTIONS (SET secret_access_key %)',
    'CREATE SUBSCRIPTION s CONNECTION % PUBLICATION p',
  ],
  mysql: [
    'CREATE USER bob@localhost IDENTIFIED BY %',
    "CREATE USER a IDENTIFIED BY 'x', b IDENTIFIED WITH caching_sha2_password BY % PASSWORD EXPIRE",
    'ALTER USER bob IDENTIFIED WITH mysql_native_password AS %',
    "ALTER USER bob IDENTIFIED BY 'x' REPLACE % RETAIN CURRENT PASSWORD",
    'CREATE OR REPLACE USER bob IDENTIFIED VIA ed25519 USING PASSWORD(%)',
    'GRANT ALL ON *.* TO bob IDENTIFIED BY PASSWORD %',
    'SET PASSWORD = %',
    'SET PASSWORD FOR bob@localhost = PASSWORD(%)',
    "SET PASSWORD = 'x' REPLACE %",
    'SET autocommit = 1, GLOBAL wsrep_password = %',
    'CHANGE MASTER TO MASTER_USER = ?, MASTER_PASSWORD = %',
    'START REPLICA USER = ? PASSWORD = %',
    'CREATE SERVER far FOREIGN DATA WRAPPER mysql OPTIONS (PASSWORD %)',
  ],
  sqlite: ['PRAGMA key = %', 'PRAGMA main.rekey(%)', 'PRAGMA hexkey=%', "ATTACH DATABASE 'a' AS b KEY %"],
};

describe.each(DIALECTS)('%s', (dialect) => {
  test.each(STATEMENTS[dialect])('%j keeps no part of a secret, however it is written', (template) => {
    for (const spelling of SPELLINGS) {
      const [one, other] = ['zqx', 'wvk'].map((secret) =>
        analyzeSql(
          template.replace('%', () => spelling.replaceAll('zqx', secret)),
          dialect,
        ),
      );
      expect(JSON.stringify(one), spelling).not.toContain('zqx');
      expect(one?.fingerprint, spelling).toBe(other?.fingerprint);
    }
  });
});

test.each<[string, Dialect]>([
  ['SELECT set_config(?, "zqx", false)', 'postgresql'],
  ['SELECT dblink_connect("password=zqx")', 'postgresql'],
  ['SET @anything = `zqx`', 'mysql'],
  ['SET @anything := zqx', 'mysql'],
])('%j keeps no secret', (text, dialect) => {
  expect(analyzeSql(text, dialect).sql).not.toContain('zqx');
});

test.each<[string, Dialect]>([
  ['CREATE ROLE api_key WITH LOGIN PASSWORD ? CONNECTION LIMIT ? IN ROLE readers, writers', 'postgresql'],
  ['ALTER ROLE bob PASSWORD NULL; ALTER ROLE bob RENAME TO rob; ALTER ROLE rob RESET work_mem', 'postgresql'],
  ['ALTER ROLE bob SET search_path TO shop, public', 'postgresql'],
  ['SET app.audit = off; SET app.user_id TO DEFAULT; SET ROLE reader', 'postgresql'],
  ['CREATE TABLE users (password text, api_key text, identified boolean)', 'postgresql'],
  ['ALTER TABLE users ALTER password SET NOT NULL', 'postgresql'],
  ['GRANT SELECT (password, token) ON users TO bob', 'postgresql'],
  ['UPDATE users SET password = old_password', 'postgresql'],
  ['SELECT set_config(?, name, ?) FROM tenants', 'postgresql'],
  ['CREATE USER IF NOT EXISTS bob@localhost IDENTIFIED BY RANDOM PASSWORD PASSWORD EXPIRE NEVER', 'mysql'],
  ['SET foreign_key_checks = OFF, @@session.sql_mode = TRADITIONAL, @n = (SELECT max(id) FROM a)', 'mysql'],
  ['CREATE PROCEDURE p() BEGIN SELECT ?; SET @a = b; IF token = c THEN SET token = d; END IF; END', 'mysql'],
  ['PRAGMA main.journal_mode = WAL; PRAGMA foreign_keys = ON; PRAGMA foreign_key_list(books)', 'sqlite'],
])('%j holds no secret and stays whole', (text, dialect) => {
  expect(analyzeSql(text, dialect).sql).toBe(text);
});

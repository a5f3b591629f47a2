import { describeStacks } from './suite.ts';

describeStacks([
  { name: 'mysql', file: 'mysql', database: 'mariadb', packages: ['mysql'], once: true },
  { name: 'mariadb', file: 'mariadb', database: 'mariadb', packages: ['mariadb'], dependency: 'mariadb' },
  { name: 'sqlite3', file: 'sqlite3', database: 'sqlite', packages: ['sqlite3'], once: true },
  { name: 'libsql', file: 'sqlite', database: 'sqlite', packages: ['libsql'], once: true },
  ...['file', 'http'].map((over) => ({
    name: `@libsql/client, over ${over}`,
    file: 'libsql-client',
    database: over === 'file' ? ('sqlite' as const) : ('hrana' as const),
    packages: ['@libsql/client'],
    dependency: '@libsql/client',
    once: over === 'file',
  })),
]);

import type { Measurement } from '@acme/schema';

export interface Row {
  /** Its names among the instrumented libraries. */
  covers: string[];
  /** The file in fixtures/compare and the key in it. */
  scenes: `${string}.${string}`;
  /** Where the monitored run must have left something, so that the comparison is not of two plain runs. */
  records: Measurement;
  server?: 'postgres' | 'mariadb' | 'redis';
  /** The suite whose packages it loads, if not this one. */
  packagesOf?: string;
  sinceNode?: number;
  /** Its addon loads only in the Node that runs the tests. */
  isCompiled?: boolean;
  /** Scenes in which our wrappers push lines of the app out of a stack of ten frames: see docs/reliability.md. */
  shorterStacks?: string[];
  /** Frames of the library that are on a stack because of a hook that we add to it: see the same page. */
  addedFrames?: RegExp;
}

const sql = (key: string, name: string, more: Partial<Row> = {}): Row => ({
  covers: [name],
  scenes: `sql.${key}`,
  records: 'sql_queries',
  server: 'postgres',
  ...more,
});
const served = (scenes: Row['scenes'], covers: string[], more: Partial<Row> = {}): Row => ({
  covers,
  scenes,
  records: 'errors',
  ...more,
});
const timed = (scenes: Row['scenes'], covers: string[], more: Partial<Row> = {}): Row => ({
  covers,
  scenes,
  records: 'operations',
  ...more,
});

const STACKS = { packagesOf: 'stacks' };
const FASTIFY_HOOKS = { addedFrames: /fastify\/lib\/(?:hooks|handle-request)\.js/ };

export const ROWS: Row[] = [
  served('servers.http', ['node:http']),
  served('servers.express5', ['express'], { shorterStacks: ['/views/broken'] }),
  served('servers.express4', ['express'], { shorterStacks: ['/views/broken'] }),
  served('servers.fastify', ['fastify', '@fastify/view'], FASTIFY_HOOKS),
  served('servers.koa', ['koa', '@koa/router']),
  served('servers.nestExpress', ['@nestjs/core']),
  served('servers.nestFastify', ['@nestjs/core'], FASTIFY_HOOKS),
  served('servers.hono', ['hono'], STACKS),
  served('servers.hapi', ['@hapi/hapi'], STACKS),
  served('servers.adonis', ['@adonisjs/core'], { ...STACKS, sinceNode: 24 }),

  served('apis.graphql', ['graphql'], STACKS),
  served('apis.apollo', ['@apollo/server', 'graphql'], STACKS),
  served('apis.yoga', ['graphql-yoga', 'graphql'], STACKS),
  served('apis.mercurius', ['mercurius', 'graphql'], { ...STACKS, ...FASTIFY_HOOKS }),
  served('apis.trpc', ['@trpc/server'], STACKS),

  sql('pg', 'pg'),
  sql('postgres', 'postgres'),
  sql('postgres3', 'postgres'),
  sql('mysql2', 'mysql2', { server: 'mariadb' }),
  sql('mysql', 'mysql', { server: 'mariadb' }),
  sql('mariadb', 'mariadb', { server: 'mariadb' }),
  sql('sqlite3', 'sqlite3', { server: undefined }),
  sql('libsql', 'libsql', { server: undefined }),
  sql('libsqlClient', '@libsql/client', { server: undefined }),
  sql('betterSqlite3', 'better-sqlite3', { server: undefined, isCompiled: true }),
  sql('nodeSqlite', 'node:sqlite', { server: undefined, sinceNode: 24 }),
  sql('knex', 'knex'),
  sql('kysely', 'kysely'),
  sql('drizzle', 'drizzle-orm'),
  sql('sequelize', 'sequelize'),
  sql('typeorm', 'typeorm'),
  sql('prisma', '@prisma/client'),
  sql('objection', 'objection', STACKS),
  sql('mikroOrm', '@mikro-orm/core', STACKS),
  sql('pgPromise', 'pg-promise', STACKS),
  sql('slonik', 'slonik', { ...STACKS, sinceNode: 24 }),

  timed('caches.ioredis', ['ioredis'], { server: 'redis' }),
  timed('caches.redis', ['redis'], { server: 'redis' }),

  timed('clients.http', ['node:http client']),
  timed('clients.fetch', ['node:fetch']),
  timed('clients.undici', ['node:fetch']),
  timed('clients.axios', ['node:http client']),

  timed('jobs.instrument', [], { shorterStacks: ['throws'] }),
  { covers: [], scenes: 'jobs.job', records: 'jobs', shorterStacks: ['throws'] },
  { covers: ['bullmq'], scenes: 'jobs.bullmq', records: 'jobs', server: 'redis' },
  { covers: ['pg-boss'], scenes: 'jobs.pgBoss10', records: 'jobs', server: 'postgres' },
  { covers: ['pg-boss'], scenes: 'jobs.pgBoss12', records: 'jobs', server: 'postgres', sinceNode: 24 },
  {
    covers: ['graphile-worker'],
    scenes: 'jobs.graphileWorker',
    records: 'jobs',
    server: 'postgres',
    sinceNode: 24,
  },
];

import { graphql, graphqlServers } from './apis/graphql.ts';
import { trpc } from './apis/trpc.ts';
import { ioredis } from './caches/ioredis.ts';
import { nodeRedis } from './caches/node-redis.ts';
import { betterSqlite3 } from './drivers/better-sqlite3.ts';
import { libsql } from './drivers/libsql.ts';
import { libsqlClient } from './drivers/libsql-client.ts';
import { mariadb } from './drivers/mariadb.ts';
import { mysql } from './drivers/mysql.ts';
import { mysql2 } from './drivers/mysql2.ts';
import { nodeSqlite } from './drivers/node-sqlite.ts';
import { pg } from './drivers/pg.ts';
import { postgres } from './drivers/postgres.ts';
import { sqlite3 } from './drivers/sqlite3.ts';
import { fetch } from './http-clients/fetch.ts';
import { httpRequest } from './http-clients/http-request.ts';
import { bullmq } from './jobs/bullmq.ts';
import { graphileWorker } from './jobs/graphile-worker.ts';
import { pgBoss } from './jobs/pg-boss.ts';
import { limiters } from './limiters/index.ts';
import { patchEsModules } from './loading/es-modules.ts';
import type { Library } from './loading/library.ts';
import { installLibraries } from './loading/patch.ts';
import { ormsOverDrivers } from './orms/over-drivers.ts';
import { prisma } from './orms/prisma.ts';
import { adonis } from './servers/adonis.ts';
import { express } from './servers/express.ts';
import { fastify } from './servers/fastify.ts';
import { hapi } from './servers/hapi.ts';
import { hono } from './servers/hono.ts';
import { http } from './servers/http.ts';
import { koa, koaRouter } from './servers/koa.ts';
import { nest } from './servers/nest.ts';
import { next } from './servers/next.ts';
import { fastifyView } from './views/fastify-view.ts';

/** Everything that is instrumented. */
export const LIBRARIES: readonly Library[] = [
  // Servers
  http,
  fastify,
  express,
  koa,
  koaRouter,
  nest,
  next,
  hono,
  hapi,
  adonis,

  // APIs behind one route
  graphql,
  ...graphqlServers,
  trpc,

  // Views, besides Express's
  fastifyView,

  // Jobs
  bullmq,
  pgBoss,
  graphileWorker,

  // Caches
  ioredis,
  nodeRedis,

  // Outgoing HTTP
  fetch,
  httpRequest,

  // Drivers
  pg,
  postgres,
  mysql,
  mysql2,
  mariadb,
  betterSqlite3,
  nodeSqlite,
  sqlite3,
  libsql,
  libsqlClient,

  // ORMs
  prisma,
  ...ormsOverDrivers,

  // Queues that requests share
  ...limiters,
];

let isInstalled = false;

/** Patches the libraries, once. */
export function instrumentLibraries(): void {
  if (!isInstalled) installLibraries(LIBRARIES);
  isInstalled = true;
}

/** Patches the ES modules of those libraries that the app in `appRoot` depends on. */
export function instrumentEsModules(appRoot: string, dependencies: readonly string[]): void {
  for (const library of LIBRARIES)
    if (library.esModules && dependencies.includes(library.name)) patchEsModules(library, appRoot);
}

// Whose code a file is, which decides whether a developer would change it.
import { dirname, isAbsolute, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { matchesAny, type Pattern } from '@acme/core';

/** A `package` is named only where none of the app's own code leads to a query. All beyond a `router` is dispatch. */
export type Role = 'own' | 'package' | 'plumbing' | 'router';

const names = (text: string): RegExp =>
  new RegExp(`^(?:${text.trim().replaceAll('.', '\\.').replaceAll('*', '.*').replace(/\s+/g, '|')})$`);

const ROUTERS = names('express express4 router connect koa koa-compose koa-router @koa/router fastify');
const PLUMBING = names(`
  pg pg-* postgres postgres3 mysql mysql2 mariadb sqlite sqlite3 better-sqlite3 libsql @libsql/* @neondatabase/*
  @vercel/postgres @electric-sql/* @databases/* slonik @slonik/* ioredis redis @redis/* denque standard-as-callback
  tarn generic-pool sequelize-pool knex kysely kysely-* drizzle-orm sequelize sequelize-typescript @sequelize/*
  typeorm @prisma/* .prisma objection bookshelf @mikro-orm/* waterline waterline-* retry-as-promised
  undici axios follow-redirects got ky ofetch node-fetch cross-fetch superagent gaxios *-proxy-agent agent-base
  hono @hono/* @hapi/* @adonisjs/* @poppinss/* @nestjs/* @fastify/* h3 nitropack @sveltejs/* next react react-dom
  react-server-* koa-* @koa/* graphql graphql-* @graphql-tools/* @envelop/* @whatwg-node/* @apollo/* mercurius
  dataloader @trpc/* bullmq pg-boss graphile-worker body-parser raw-body on-finished
  lodash lodash.* lodash-es async bluebird p-* async-mutex bottleneck fastq rxjs tslib core-js @babel/runtime
  @swc/helpers regenerator-runtime readable-stream eventemitter*
  @opentelemetry/* dd-trace @datadog/* dc-polyfill @sentry/* newrelic elastic-apm-node *-in-the-middle
  vitest @vitest/* vite vite-node jest jest-* @jest/* expect mocha supertest tinypool tsx ts-node`);
/** A server may bring a builder or a pool of its own. */
const PLUMBING_FILE = /query[-_]?builder|\/(?:connection[-_]?)?pool\.\w+$/i;
const IN_PACKAGE = /^(?:.*\/)?(node_modules\/((?:@[^/]+\/)?[^/]+).*)$/;
const OWN_DIRECTORY = dirname(fileURLToPath(import.meta.url)) + sep;

let appRoot = process.cwd();
let appPackages: readonly Pattern[] = [];

export function useApp(root: string, packages: readonly Pattern[]): void {
  appRoot = root;
  appPackages = packages;
}

export const appRootDirectory = (): string => appRoot;

export const isOurs = (path: string): boolean => path.startsWith(OWN_DIRECTORY);

export function fromRoot(path: string): string {
  return isAbsolute(path) ? relative(appRoot, path).replaceAll(sep, '/') : path;
}

/** A package's file reads the same wherever it is hoisted or linked. */
export function shownPath(path: string): string {
  return fromRoot(path).replace(IN_PACKAGE, '$1');
}

export function roleOf(path: string): Role {
  if (!isAbsolute(path) || isOurs(path)) return 'plumbing';
  const [, file = '', name] = IN_PACKAGE.exec(fromRoot(path)) ?? [];
  if (name === undefined || matchesAny(appPackages, name)) return 'own';
  if (ROUTERS.test(name)) return 'router';
  return PLUMBING.test(name) || PLUMBING_FILE.test(file) ? 'plumbing' : 'package';
}

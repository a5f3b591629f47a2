const BY_HAND = 'Wrap its calls in instrument() to time them.';
const instead = (driver: string): string => `Its queries are not recorded; those of ${driver} are.`;

/** Frameworks that go into the build, and so are often only among an app's `devDependencies`. */
export const BUILT_IN = ['nuxt', '@sveltejs/kit', 'astro'];

const GROUPS: [advice: string, packages: string[]][] = [
  [`${instead('pg')} Use pg without pg.native.`, ['pg-native']],
  [`${instead('pg')} Connect with pg.`, ['@neondatabase/serverless', '@vercel/postgres']],
  [`${instead('mysql2')} Connect with mysql2.`, ['@planetscale/database']],
  [BY_HAND, ['mongodb', 'mongoose', 'mssql', 'tedious', 'oracledb', 'cassandra-driver', 'memcached']],
  ['Wrap each handler in job() to record it.', ['bull', 'agenda']],
  [
    'Its requests are counted under "unmatched". List its templates in ACME_OTEL_ROUTES, or call setRoute().',
    ['restify', 'h3', 'polka', 'elysia', '@react-router/serve', '@remix-run/serve', ...BUILT_IN],
  ],
  ['Routes are stored without its prefix. Give the router the prefix instead.', ['koa-mount']],
  [BY_HAND, ['@grpc/grpc-js']],
  ['Its requests are not recorded. Wrap each handler in job().', ['uWebSockets.js']],
];

/** Well-known libraries that leave a gap in the data, with what to do about it. */
export const NOT_COVERED: ReadonlyMap<string, string> = new Map(
  GROUPS.flatMap(([advice, packages]) => packages.map((name) => [name, advice])),
);

/** A path, the status it gets and the location it is stored under. */
export type RoutingCase = [path: string, status: number, location: string];

export const EVERY_SERVER: RoutingCase[] = [
  ['/?token=secret', 200, 'GET /'],
  ['/shops/secret/books/7', 200, 'GET /shops/:shop/books/:id'],
  ['/gone/secret', 404, 'GET /gone/:id'],
  ['/guarded/secret', 401, 'GET /guarded/:id'],
  ['/named/secret', 200, 'GET /my-name'],
  ['/secret/nowhere', 404, 'unmatched'],
  ['/shops/secret/nowhere', 404, 'unmatched'],
];

/** Answered in front of the routes, by a middleware or hook for every path. */
const INTERCEPTED: RoutingCase = ['/intercepted/secret', 401, 'GET /*'];

const FASTIFY: RoutingCase[] = [
  INTERCEPTED,
  ['/patterns/12', 200, 'GET /patterns/:id(^\\d+$)'],
  ['/files/secret/a.txt', 200, 'GET /files/*'],
  ['/injects', 200, 'GET /injects'],
];

const EXPRESS: RoutingCase[] = [
  INTERCEPTED,
  ['/admin/secret/users/7', 200, 'GET /admin/:team/users/:id'],
  ['/index/', 200, 'GET /index'],
  ['/bare/7', 200, 'GET /bare/:id'],
  ['/listed/7', 200, 'GET /listed/:id'],
  ['/v1/cats/7', 200, 'GET /v1/cats/:id'],
  ['/version/secret/dogs/7?a=b', 200, 'GET /version/:number/dogs/:id'],
  ['/isbn/123', 200, 'GET /^\\/isbn\\/(\\d+)$/'],
  ['/de/help/secret', 200, 'GET /^\\/(en|de)/help/:topic'],
  ['/chained/7', 200, 'GET /chained/:id'],
  ['/first/secret/second', 200, 'GET /first/:b/second'],
  ['/skip/next', 200, 'GET /skip/next'],
  ['/skip/secret', 404, 'unmatched'],
  ['/leave/secret', 200, 'GET /leave/:outer'],
  ['/answers/7', 200, 'GET /answers/:id'],
  ['/prepares/7', 200, 'GET /prepares/:id'],
  ['/authors/secret', 403, 'GET /authors/:author'],
  ['/graphql?query=secret', 200, 'GET /graphql'],
  ['/private/secret/a/b', 401, 'GET /private/:team/*'],
  ['/nothing/secret', 404, 'unmatched'],
  ['/broken/secret', 500, 'GET /broken/*'],
  ['/bare/%E0%A4%A', 400, 'unmatched'],
];

const LISTS: RoutingCase[] = [
  ['/cats/7', 200, 'GET /cats/:id'],
  ['/dogs/7', 200, 'GET /dogs/:id'],
];

const NEST: RoutingCase[] = [...LISTS, INTERCEPTED, ['/v2/versioned/7', 200, 'GET /v2/versioned/:id']];

export const OWN_CASES: Record<string, RoutingCase[]> = {
  fastify: FASTIFY,
  'fastify-http2': FASTIFY,
  express4: EXPRESS,
  express5: EXPRESS,
  koa: [
    ...LISTS,
    ['/users/new', 200, 'GET /users/new'],
    ['/users/7', 200, 'GET /users/:id'],
    ['/isbn/123', 200, 'GET /^\\/isbn\\/(\\d+)$/'],
    ['/broken', 500, 'GET /*'],
    INTERCEPTED,
  ],
  'nest-express': NEST,
  'nest-fastify': NEST,
};

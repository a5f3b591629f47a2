import { type Call, type RealApp, type Send, textAt } from './real-app.ts';

const ADMIN_ARTICLES = '/content-manager/collection-types/api::article.article';

const graphql = (query: string): Call => ({ path: '/graphql', body: { query } });

function reads(round: number, articles: string[], authors: string[]): Call[] {
  const article = articles[round % articles.length];
  const author = authors[round % authors.length];
  const paths = [
    '/api/articles',
    '/api/articles?populate=*',
    `/api/articles?populate=author&sort=views:desc&pagination[pageSize]=10&pagination[page]=${(round % 3) + 1}`,
    `/api/articles?filters[title][$containsi]=${round % 10}`,
    `/api/articles?filters[author][name][$eq]=Author ${round % 10}&populate=categories`,
    `/api/articles/${article}`,
    `/api/articles/${article}?populate=*`,
    '/api/authors',
    '/api/authors?populate[articles][populate]=categories',
    `/api/authors/${author}?populate=articles`,
    '/api/categories',
    '/api/categories?populate=articles',
    '/api/digest/authors',
    '/api/digest/categories',
    '/api/digest/views',
  ];
  return [
    ...paths.map((path) => ({ path })),
    graphql('{ articles { title author { name } categories { name } } }'),
    graphql('{ authors { name articles { title } } }'),
    graphql('{ categories { name } }'),
    graphql(`{ article(documentId: "${article}") { title body author { name } } }`),
  ];
}

async function signIn(send: Send) {
  const registered = await send({
    path: '/admin/register-admin',
    body: { email: 'admin@example.com', firstname: 'Ada', lastname: 'Admin', password: 'Bench-password-1' },
  });
  const admin = textAt(registered.body, 'data.token');
  const created = await send({
    path: '/admin/api-tokens',
    token: admin,
    body: { name: 'bench', description: '', type: 'full-access', lifespan: null },
  });
  return { admin, token: textAt(created.body, 'data.accessKey') };
}

export const strapi: RealApp = {
  name: 'strapi',
  command: ['node_modules/@strapi/strapi/bin/strapi.js', 'start'],
  env: {
    STRAPI_TELEMETRY_DISABLED: 'true',
    STRAPI_DISABLE_UPDATE_NOTIFICATION: 'true',
    STRAPI_DISABLE_LICENSE_PING: 'true',
    STRAPI_DISABLE_EE: 'true',
  },

  async *load(send) {
    const { admin, token } = await signIn(send);
    async function* create(path: string, length: number, dataOf: (n: number) => object) {
      const ids: string[] = [];
      for (let n = 0; n < length; n++) {
        ids.push(textAt((await send({ path, token, body: { data: dataOf(n) } })).body, 'data.documentId'));
        if (n % 5 === 4) yield;
      }
      return ids;
    }
    const categories = yield* create('/api/categories', 6, (n) => ({ name: `Category ${n}` }));
    const authors = yield* create('/api/authors', 10, (n) => ({ name: `Author ${n}` }));
    const articles = yield* create('/api/articles?status=draft', 30, (n) => ({
      title: `Article ${n}`,
      body: 'Words. '.repeat(40),
      views: n,
      author: authors[n % 10],
      categories: [categories[n % 6], categories[(n + 1) % 6]],
    }));
    await send({
      path: `${ADMIN_ARTICLES}/actions/bulkPublish`,
      token: admin,
      body: { documentIds: articles },
    });
    yield;
    for (const id of articles.slice(0, 3)) {
      await send({ method: 'PUT', path: `/api/articles/${id}`, token, body: { data: { views: 100 } } });
    }
    await send({ path: `${ADMIN_ARTICLES}?page=1&pageSize=10`, token: admin });
    for (let round = 0; ; round++) {
      yield;
      await Promise.all(reads(round, articles, authors).map((call) => send({ ...call, token })));
    }
  },
};

import { expect, test } from 'vitest';
import { listedRoute, useRoutes } from './route-templates.ts';

const TEMPLATES = [
  '/',
  '/books',
  '/books/*',
  '/books/:id',
  '/books/new',
  '/bücher/[id]',
  '/docs/[...page]',
  '/docs/[...page]/edit',
  '/[[lang]]/about',
  '/shops/{shop}/stock/:item?',
];

test.each([
  ['/', '/'],
  ['/books', '/books'],
  ['/books/7', '/books/:id'],
  ['/books/7/', '/books/:id'],
  ['/books/%E0%A4%A', '/books/:id'],
  ['/books/new', '/books/new'],
  ['/books/7/cover', '/books/*'],
  ['/b%C3%BCcher/7', '/bücher/[id]'],
  ['/docs/a/b', '/docs/[...page]'],
  ['/docs/a/b/edit', '/docs/[...page]/edit'],
  ['/about', '/[[lang]]/about'],
  ['/de/about', '/[[lang]]/about'],
  ['/shops/1/stock', '/shops/{shop}/stock/:item?'],
  ['/shops/1/stock/2', '/shops/{shop}/stock/:item?'],
  ['/shops/1', undefined],
  ['/booksellers', undefined],
  ['*', undefined],
])('%s is named %s, in whatever order the templates are listed', (path, template) => {
  for (const templates of [TEMPLATES, TEMPLATES.toReversed()]) {
    useRoutes(templates);
    expect(listedRoute(path)).toBe(template);
  }
});

test('a long path gets its answer from a template with many wildcards', () => {
  useRoutes(['/*/a/*/a/*/a/*/b']);
  expect(listedRoute('/a'.repeat(8000))).toBeUndefined();
});

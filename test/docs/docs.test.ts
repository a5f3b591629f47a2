import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { besidePackedProduct, INSTALL_TIMEOUT_MS } from '../support/packed.ts';
import { ROOT } from '../support/paths.ts';
import { tempDirectory } from '../support/temp-directory.ts';
import { brokenLinks } from './broken-links.ts';
import { parsePage } from './markdown.ts';
import { typeCheckerIn } from './type-errors.ts';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

function folderWith(pages: Record<string, string[]>): string {
  const folder = tempDirectory('docs');
  for (const [name, lines] of Object.entries(pages)) writeFileSync(join(folder, name), lines.join('\n'));
  return folder;
}

describe('links', () => {
  test.each(PAGES)('in %s lead to a file and a heading', (page) => {
    expect(brokenLinks(ROOT, page)).toEqual([]);
  });

  test('in the README reach every page', () => {
    const { links } = parsePage(readFileSync(join(ROOT, 'README.md'), 'utf8'));
    const reached = ['README.md', ...links.map(({ target }) => target)];
    expect(PAGES.filter((page) => !reached.includes(page))).toEqual([]);
  });

  test('that lead nowhere are named with their line', () => {
    const folder = folderWith({
      'other.md': ['# The `--json` flag, again', '## Twice', '## Twice', '```sh', '# comment', '```'],
      'page.md': [
        '# Top',
        '[a](#top) [b](other.md#the---json-flag-again) [c](other.md#twice-1) `[d](code.md)`',
        '[e](https://example.com/none) ![f](none.png)',
        '[`g`](other.md#comment) [h](#none)',
        '[i]: none.md',
      ],
    });
    expect(brokenLinks(folder, 'page.md')).toEqual([
      'page.md:3: no such file: none.png',
      'page.md:4: no such heading: other.md#comment',
      'page.md:4: no such heading: #none',
      'page.md:5: no such file: none.md',
    ]);
  });
});

describe('ts blocks', () => {
  let typeErrors: ReturnType<typeof typeCheckerIn>;
  beforeAll(async () => {
    typeErrors = typeCheckerIn(await besidePackedProduct());
  }, INSTALL_TIMEOUT_MS);

  test.each(PAGES)("in %s fit the packed product's types", (page) => {
    expect(typeErrors(ROOT, page)).toEqual([]);
  });

  test('that misuse the product are named with their line', () => {
    const folder = folderWith({
      'page.md': [
        '```ts',
        "import { defineConfig, subscribe } from '@acme/otel-register/api';",
        "subscribe('sql', ({ payload }) => payload.status);",
        "defineConfig({ subscriptions: [{ name: 'job', listener: ({ payload }) => payload.sql }] });",
        "defineConfig({ subscriptions: [{ name: 'mine', listener: (event) => event.payload.any },",
        "  { name: 'view', listener: ({ payload }) => payload.sql }] });",
        '```',
        '```js',
        'notChecked();',
        '```',
      ],
    });
    expect(typeErrors(folder, 'page.md')).toEqual([
      "page.md:3: Property 'status' does not exist on type 'SqlPayload'.",
      "page.md:4: Property 'sql' does not exist on type 'JobPayload'.",
      "page.md:6: Property 'sql' does not exist on type 'ViewPayload'.",
    ]);
  });
});

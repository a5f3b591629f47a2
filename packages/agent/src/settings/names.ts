// Lists of package names, route templates and hosts. An entry of the wrong form would silently match nothing.
import type { Pattern } from '@acme/core';
import { InvalidValue, list, type Parser, patterns } from './parsers.ts';

function entriesLike(form: RegExp, expected: string, value: unknown): unknown[] {
  const entries = list(value);
  const wrong = entries.findIndex((entry) => typeof entry === 'string' && !form.test(entry));
  if (wrong >= 0) throw new InvalidValue(`must be a list of ${expected}, but entry ${wrong + 1} is not one`);
  return entries;
}

export const packageNames: Parser<Pattern[]> = (value) =>
  patterns(
    entriesLike(/^(?:@[\w.*~-]+\/)?[\w*~-][\w.*~-]*$/, 'package names, such as shop-core or @shop/*', value),
  );

export const routeTemplates: Parser<string[]> = (value) =>
  entriesLike(/^\/[^\s\p{Cc}]*$/u, 'paths that start with /, such as /books/:id', value).map((entry) => {
    if (typeof entry === 'string') return entry;
    throw new InvalidValue('must be a list of strings, such as /books/:id');
  });

export const hosts: Parser<Pattern[]> = (value) =>
  patterns(
    entriesLike(
      /^(?:[\w.*-]+|\[[\da-f:.]+\])(?::(?:\d+|\*))?$/i,
      'hosts with no scheme or path, such as api.example.com or *.internal',
      value,
    ).map((entry) => (typeof entry === 'string' ? entry.toLowerCase() : entry)),
  );

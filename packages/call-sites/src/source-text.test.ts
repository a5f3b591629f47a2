import { expect, test } from 'vitest';
import { isInLoop, passesRequestOn } from './source-text.ts';

/** `^` marks the position that a stack gives. */
function passes(code: string): boolean {
  const lines = code.split('\n');
  const index = lines.findIndex((line) => line.includes('^'));
  const column = lines[index].indexOf('^') + 1;
  return passesRequestOn(
    lines.map((line) => line.replace('^', '')),
    index + 1,
    column,
  );
}

test.each([
  '^await next();',
  'const result = ^await next({ ctx });',
  'return opts.^next();',
  'return next.^handle().pipe(tap(log));',
  'app.use(async (context, go) => {\n  ^await go();',
  'createServer((req, res) => ^handle(req, res));',
  'storage.^run(store, next);',
  'return ^await fn(transaction);',
  'result = ^await fns[index](result);',
])('%j only hands the work on', (code) => expect(passes(code)).toBe(true));

test.each([
  'app.use(async (ctx, next) => { ^await db.query(sql); await next(); });',
  'pool.^query(sql, next);',
  '^await cursor.next();',
  '^await loadAll();',
  "module.exports = (app, db) => {\n  ^await db('books');",
  "^await fn('SELECT 1');",
])('%j does work of its own', (code) => expect(passes(code)).toBe(false));

test.each([
  ['async function all(ids) {\n  for (const id of ids) {\n    if (id) {\n      await one(id);', true],
  ['await Promise.all(\n  ids.map(async (id) => {\n    await one(id);', true],
  ['for (const id of ids) {\n  register(async () => {\n    await one(id);', false],
  ['async function query() {\n  for (let attempt = 0; ; attempt++) {\n    await one();', false],
  ['async function query() {\n  for (const x of xs) check(x);\n  await one();', false],
])('the last line of %j is in a loop: %s', (code, expected) => {
  const lines = code.split('\n');
  expect(isInLoop(lines, lines.length)).toBe(expected);
});

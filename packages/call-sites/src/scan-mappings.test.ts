import { SourceMap } from 'node:module';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { scanMappings } from './scan-mappings.ts';

test("every token of a compiled file is where Node's own reader puts it", () => {
  const source = `interface A {\n  a: 1;\n}\n${'export class B { async m(x: number) {\n\n await Promise.all([x].map((y) => y + 1)); } }\n'.repeat(40)}`;
  const compilerOptions = { sourceMap: true, target: ts.ScriptTarget.ES2022 };
  const { outputText, sourceMapText } = ts.transpileModule(source, { compilerOptions });
  const payload = JSON.parse(sourceMapText);
  const map = new SourceMap(payload);
  const tokens = outputText
    .split('\n')
    .slice(0, -1)
    .flatMap((text, line) => [...text.matchAll(/\w+/g)].map(({ index }) => [line, index]));
  expect(tokens.length).toBeGreaterThan(400);
  expect(tokens.map(([line, column]) => scanMappings(payload.mappings, line, column))).toEqual(
    tokens.map(([line, column]) => {
      const { originalLine, originalColumn } = map.findEntry(line, column);
      return { source: 0, line: originalLine, column: originalColumn };
    }),
  );
});

import { expect, test } from 'vitest';
import { linesOf, storeBytes, useRig } from './rig.ts';

const rig = useRig();
const VALUES = `[7,"secret\\n[sql] forged","[3 bytes]","${'x'.repeat(200)}…",null]`;

test('under the raw-SQL opt-in, bound values are logged beside the SQL, and not stored', async () => {
  const app = await rig.run('bound-values.cjs', {
    env: { ACME_OTEL_LOG: 'sql', ACME_OTEL_LOG_RAW_SQL: '1' },
  });
  expect(linesOf(app.stderr).slice(1)).toEqual([
    expect.stringContaining(`$5::int FROM books -- ${VALUES} at bound-values.cjs:`),
    expect.stringMatching(/SELECT id FROM books at /),
  ]);
  const { text, json, plain } = JSON.parse(app.stdout);
  expect(text).toContain(`FROM books -- ${VALUES} [`);
  expect(JSON.parse(json).payload.values).toEqual(JSON.parse(VALUES));
  expect(plain).not.toHaveProperty('values');
  expect(storeBytes(app)).not.toContain('secret');
});

test('without it, no log or listener gets them', async () => {
  const app = await rig.run('bound-values.cjs', { env: { ACME_OTEL_LOG: 'sql' } });
  expect(linesOf(app.stderr)).toHaveLength(3);
  expect(Object.keys(JSON.parse(app.stdout)).sort()).toEqual(['json', 'plain', 'text']);
  expect(app.stderr + app.stdout).not.toMatch(/secret|[^-]values|-- /);
});

// At a release, adds what its build offers to surface.json. It never removes a fact.
// Run with: test/node_modules/.bin/tsx test/released/record.ts dist
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Facts, surfaceOf } from './surface.ts';

const file = new URL('surface.json', import.meta.url);
const held: Facts = JSON.parse(readFileSync(file, 'utf8'));
for (const [area, facts] of Object.entries(await surfaceOf(resolve(process.argv[2] ?? 'dist')))) {
  held[area] = [...new Set([...(held[area] ?? []), ...facts])].sort();
}
writeFileSync(file, `${JSON.stringify(held, null, 2)}\n`);

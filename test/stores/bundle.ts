import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'tsdown';
import { beforeAll } from 'vitest';
import { CACHE } from '../support/paths.ts';

/** Builds `fixtures/<name>.ts` for the tests of a file. The function gives the script's path. */
export function useScript(name: string): () => string {
  let outDir: string;
  beforeAll(async () => {
    mkdirSync(CACHE, { recursive: true });
    outDir = mkdtempSync(join(CACHE, `${name}-`));
    const entry = join(import.meta.dirname, `fixtures/${name}.ts`);
    await build({ config: false, entry, outDir, format: 'cjs', dts: false, logLevel: 'error' });
    return () => rmSync(outDir, { recursive: true });
  });
  return () => join(outDir, `${name}.cjs`);
}

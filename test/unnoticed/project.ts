import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { ROOT } from '../support/paths.ts';

/** An app's folder with a `package.json`, where the packages of a suite resolve. It lasts for one test. */
export function projectIn(suite: string, dependencies: string[]): string {
  const parent = join(ROOT, 'test', suite, '.cache');
  mkdirSync(parent, { recursive: true });
  const directory = mkdtempSync(join(parent, 'app-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  const manifest = {
    name: 'shop',
    dependencies: Object.fromEntries(dependencies.map((name) => [name, '*'])),
  };
  writeFileSync(join(directory, 'package.json'), JSON.stringify(manifest));
  return directory;
}

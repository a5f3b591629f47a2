import { cpSync, existsSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { CACHE, ROOT } from '../../support/paths.ts';
import { refuse } from './run.ts';

/** Copies a `dist` folder to where it finds this checkout's packages, and returns the copy. */
export function placeSecondBuild(folder: string): string {
  // npm runs scripts in the package's root, and notes where it was called.
  const source = resolve(process.env.INIT_CWD ?? '', folder);
  if (!existsSync(join(source, 'register.cjs'))) {
    refuse(`--second-build takes a build's dist folder, and ${source} has no register.cjs.`);
  }
  const root = join(CACHE, 'second-build');
  const copy = join(root, 'dist');
  if (source === copy) return copy;
  rmSync(root, { recursive: true, force: true });
  cpSync(source, copy, { recursive: true });
  cpSync(join(ROOT, 'package.json'), join(root, 'package.json'));
  return copy;
}

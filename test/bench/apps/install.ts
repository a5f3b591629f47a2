import { cpSync, existsSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CACHE, ROOT } from '../../support/paths.ts';
import { runCommand } from '../../support/run-command.ts';

/** The team's own code, as it is committed. */
export const sourceOf = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

/** Copies the team's code to an ignored folder, installs the locked packages there, and returns the folder. */
export async function install(name: string): Promise<string> {
  const folder = join(CACHE, 'bench-apps', name);
  cpSync(sourceOf(name), folder, { recursive: true });
  const lock = readFileSync(join(folder, 'package-lock.json'), 'utf8');
  const installedLock = join(folder, 'node_modules/.installed-lock');
  if (!existsSync(installedLock) || readFileSync(installedLock, 'utf8') !== lock) {
    console.error(`Installing ${name}…`);
    cpSync(join(ROOT, 'test/.npmrc'), join(folder, '.npmrc'));
    await runCommand('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: folder });
    writeFileSync(installedLock, lock);
  }
  return realpathSync(folder);
}

import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { type LoadedSettings, loadSettings } from '@acme/agent';
import { printable } from '@acme/core';

/** The app wrote relative to where it was started, which may be above here, up to its `package.json`. */
function findDirectory(given: string, appRoot: string): string {
  const top = existsSync(join(appRoot, 'package.json')) ? appRoot : undefined;
  for (let folder = process.cwd(); ; folder = dirname(folder)) {
    if (existsSync(resolve(folder, given))) return resolve(folder, given);
    if (folder === top || folder === dirname(folder)) return resolve(given);
  }
}

/** The app's settings, from its folder or any below it. */
export function findSettings(): LoadedSettings {
  return loadSettings({}, findDirectory);
}

/** The same, with a line on stderr for each setting that is wrong. */
export function settingsForCommand(): LoadedSettings {
  const loaded = findSettings();
  for (const problem of loaded.problems) console.error(`acme-otel: ${printable(problem)}`);
  return loaded;
}

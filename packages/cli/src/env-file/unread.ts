import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { LoadedSettings } from '@acme/agent';
import { parseEnvFile } from './parse.ts';

const ENV_FILE = /^\.env(?:\..+)?$/;
const TEMPLATE = /\.(?:example|sample|template|dist|defaults|schema|vault|keys)$/;

function variablesIn(path: string): Map<string, string> {
  try {
    // A password manager may serve the file through a pipe, which would hold us up.
    return statSync(path).isFile() ? parseEnvFile(readFileSync(path), process.env) : new Map();
  } catch {
    return new Map();
  }
}

function envFilesIn(folder: string): string[] {
  try {
    const names = readdirSync(folder).filter((name) => ENV_FILE.test(name) && !TEMPLATE.test(name));
    return names.sort().map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** A sentence for each `.env` file of the app with settings of ours that this command lacks. No value is shown. */
export function unreadEnvFiles({ settings, variables }: LoadedSettings): string[] {
  return [...new Set([process.cwd(), settings.appRoot])].flatMap(envFilesIn).flatMap((path) => {
    const names = [...variablesIn(path)]
      .filter(([name, value]) => value !== '' && variables.includes(name) && !process.env[name])
      .map(([name]) => name);
    const file = relative('', path);
    if (names.length === 0) return [];
    return `${file} sets ${names.join(', ')}, which this command has not read. If the app gets that file, add --env-file ${file}`;
  });
}

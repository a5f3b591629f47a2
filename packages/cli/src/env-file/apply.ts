import { readFileSync } from 'node:fs';
import { UsageError } from '../command.ts';
import { parseEnvFile } from './parse.ts';

const FLAG = '--env-file';

export const ENV_FILE_USAGE = `  ${FLAG} <file>  Read settings from this file too. The environment wins over it.`;

function read(path: string): Map<string, string> {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    const cause = error instanceof Error && 'code' in error ? error.code : error;
    throw new Error(`${FLAG} names ${path}, which cannot be read (${cause}).`);
  }
  const variables = parseEnvFile(bytes, process.env);
  if (variables.size === 0) console.error(`acme-otel: ${path} sets nothing. Its lines must be NAME=value.`);
  return variables;
}

/** Puts the variables of each `--env-file` in the environment, and gives the other arguments. As in Node, a later file wins. */
export function applyEnvFiles(args: readonly string[]): string[] {
  const others: string[] = [];
  const paths: string[] = [];
  const rest = [...args];
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    if (arg === '--') others.push(arg, ...rest.splice(0));
    else if (arg === FLAG) paths.push(rest[0]?.startsWith('--') ? '' : (rest.shift() ?? ''));
    else if (arg.startsWith(`${FLAG}=`)) paths.push(arg.slice(FLAG.length + 1));
    else others.push(arg);
  }
  if (paths.includes('')) throw new UsageError(`${FLAG} needs a file, as in ${FLAG} .env`);
  const given = new Set(Object.keys(process.env));
  for (const path of paths) {
    for (const [name, value] of read(path)) if (!given.has(name)) process.env[name] = value;
  }
  return others;
}

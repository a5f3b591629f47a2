import { readFileSync, statSync } from 'node:fs';
import { openReader } from '@acme/agent';
import { printable } from '@acme/core';
import {
  chooseVersions,
  loadAppVersions,
  loadVersionSide,
  parseSavedReport,
  type Side,
  VersionError,
  type ViewQuery,
} from '@acme/insights';
import { UsageError } from '../command.ts';
import { unreadEnvFiles } from '../env-file/unread.ts';
import { settingsForCommand } from '../settings.ts';

/** A pipe counts, as in `--base <(curl …)`. */
function namesFile(name: string): boolean {
  try {
    return name.endsWith('.json') || !statSync(name).isDirectory();
  } catch {
    return false;
  }
}

function readSide(file: string): Side {
  try {
    const bytes = readFileSync(file);
    // Windows PowerShell's `>` writes UTF-16.
    const text = new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
    return parseSavedReport(file, text);
  } catch (error) {
    const cause =
      error instanceof SyntaxError ? 'it is not JSON' : error instanceof Error ? error.message : error;
    throw new UsageError(`${file} cannot be read as the output of \`acme-otel report --json\`: ${cause}.`);
  }
}

async function loadVersions(names: (string | undefined)[], query: ViewQuery): Promise<Side[]> {
  const loaded = settingsForCommand();
  const reader = openReader(loaded.settings);
  try {
    const versions = chooseVersions(await loadAppVersions(reader, query), names);
    const envs = new Set(versions.flatMap((version) => version.envs));
    if (envs.size > 1) {
      console.error(
        printable(`acme-otel: This mixes the environments ${[...envs].join(', ')}. Choose one with --env.`),
      );
    }
    return await Promise.all(versions.map((version) => loadVersionSide(reader, query, version)));
  } catch (error) {
    if (!(error instanceof VersionError)) throw error;
    const source = `That is according to ${reader.description}; see --since and --service.`;
    throw new UsageError([error.message, source, ...unreadEnvFiles(loaded)].join(' '));
  } finally {
    reader.close();
  }
}

/** Base and head, each from a file or from the store. With two files, no store is opened. */
export async function loadSides(query: ViewQuery): Promise<[Side, Side]> {
  const names = [query.base, query.head];
  const files = names.map((name) => (name !== undefined && namesFile(name) ? readSide(name) : undefined));
  const versionNames = names.filter((_, index) => !files[index]);
  const versions = versionNames.length > 0 ? await loadVersions(versionNames, query) : [];
  const [base, head] = files.map((file) => file ?? versions.shift());
  if (!base || !head) throw new Error('A side of the comparison was not loaded.');
  return [base, head];
}

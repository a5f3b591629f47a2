import { readFileSync } from 'node:fs';
import { findSourceMap, SourceMap } from 'node:module';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** An absolute path, with line and column counted from 1. */
export interface Position {
  readonly path: string;
  readonly line: number;
  readonly column: number;
  /** Its file has a map, in which it has no source: a compiler's helper, such as `__awaiter`. */
  readonly isHelper?: boolean;
}

interface LoadedMap {
  readonly map: SourceMap;
  /** What its sources are relative to. */
  readonly directory: string;
}

const MAP_COMMENT = '//# sourceMappingURL=';
const diskMaps = new Map<string, LoadedMap | undefined>();

export function toPath(fileName: string): string {
  return fileName.startsWith('file:') ? fileURLToPath(fileName) : fileName;
}

/** Where a frame is in the user's source, by whichever of the usual tools transformed its file. */
export function originalPosition(site: NodeJS.CallSite, fileName: string): Position {
  const generated = {
    path: toPath(fileName),
    line: site.getLineNumber() ?? 0,
    column: site.getColumnNumber() ?? 0,
  };
  try {
    const nodeMap = findSourceMap(fileName);
    if (nodeMap) return lookUp({ map: nodeMap, directory: dirname(generated.path) }, generated);
    return askStackFormatter(site, generated) ?? lookUp(mapOnDisk(generated.path), generated);
  } catch {
    // A missing or broken map leaves the generated position, which is still true.
    return generated;
  }
}

function lookUp(loaded: LoadedMap | undefined, generated: Position): Position {
  if (!loaded) return generated;
  const entry = loaded.map.findEntry(generated.line - 1, generated.column - 1);
  if (!('originalSource' in entry) || !entry.originalSource) return { ...generated, isHelper: true };
  const source = toPath(entry.originalSource).replace(/^webpack:\/\/[^/]*\//, '../');
  return {
    path: resolve(loaded.directory, source),
    line: entry.originalLine + 1,
    column: entry.originalColumn + 1,
  };
}

/** Jest, Vitest and ts-node keep their maps in memory, and show them only through `prepareStackTrace`. */
function askStackFormatter(site: NodeJS.CallSite, generated: Position): Position | undefined {
  const formatted: unknown = Error.prepareStackTrace?.(new Error(), [site]);
  const match =
    typeof formatted === 'string' && /\n\s*at (?:async )?(?:.*? \()?(.+):(\d+):(\d+)\)?\s*$/.exec(formatted);
  if (!Array.isArray(match) || !match[1]) return undefined;
  const mapped = { path: resolve(toPath(match[1])), line: Number(match[2]), column: Number(match[3]) };
  return mapped.path === generated.path && mapped.line === generated.line ? undefined : mapped;
}

function mapOnDisk(path: string): LoadedMap | undefined {
  if (!diskMaps.has(path)) {
    diskMaps.set(path, undefined);
    diskMaps.set(path, readMap(path));
  }
  return diskMaps.get(path);
}

function readMap(path: string): LoadedMap | undefined {
  const code = readFileSync(path, 'utf8');
  const at = code.lastIndexOf(`\n${MAP_COMMENT}`);
  if (at < 0) return undefined;
  const [address = ''] = code.slice(at + 1 + MAP_COMMENT.length).split(/\s/, 1);
  const isInline = address.startsWith('data:');
  const mapPath = isInline ? path : resolve(dirname(path), decodeURIComponent(address));
  const json = isInline
    ? Buffer.from(address.slice(address.indexOf(',') + 1), 'base64').toString()
    : readFileSync(mapPath, 'utf8');
  const { sourcesContent: _, ...payload } = JSON.parse(json);
  return { map: new SourceMap(payload), directory: resolve(dirname(mapPath), payload.sourceRoot ?? '') };
}

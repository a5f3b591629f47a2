import { existsSync, readFileSync } from 'node:fs';
import { findSourceMap, SourceMap, type SourceMapPayload } from 'node:module';
import { dirname, resolve } from 'node:path';
import { unescape as decoded } from 'node:querystring';
import { fileURLToPath } from 'node:url';
import { paidRead } from './budget.ts';
import { appRootDirectory } from './roles.ts';
import { scanMappings } from './scan-mappings.ts';

/** An absolute path, with line and column counted from 1. */
export interface Position {
  readonly path: string;
  readonly line: number;
  readonly column: number;
  /** Its file has a map, in which it has no source: a compiler's helper, such as `__awaiter`. */
  readonly isHelper?: boolean;
}

interface MapFile {
  readonly payload: SourceMapPayload;
  /** What its sources are relative to. */
  readonly directory: string;
  decoded?: SourceMap;
}

const MAP_COMMENT = '//# sourceMappingURL=';
const BUNDLER_URL = /^(?:webpack:\/\/(?:@[^/]+\/)?[^/]*|turbopack:\/\/\/\[project\])\/([^?]*)/;
/** A module that webpack evaluates in development, as under `next dev`: its layer, then its path in the project. */
const EVALUATED = /^webpack-internal:\/\/\/(?:\([\w-]+\)\/)?([^?]*)/;
const mapFiles = new Map<string, MapFile | undefined>();

export function fileNameOf(site: NodeJS.CallSite): string | null | undefined {
  const fileName = site.getFileName();
  if (fileName || !site.isEval()) return fileName;
  const name = site.getScriptNameOrSourceURL();
  return name && EVALUATED.test(name) ? name : undefined;
}

export function toPath(fileName: string): string {
  const [, evaluated] = EVALUATED.exec(fileName) ?? [];
  if (evaluated !== undefined) return resolve(appRootDirectory(), evaluated);
  return fileName.startsWith('file:') ? fileURLToPath(fileName) : fileName;
}

/** A missing or broken map leaves the generated position, which is still true. */
function orGenerated(generated: Position, find: () => Position | undefined): Position {
  try {
    return paidRead(find) ?? generated;
  } catch {
    return generated;
  }
}

/** Where a frame is in the user's source, by whichever of the usual tools transformed its file. */
export function originalPosition(site: NodeJS.CallSite, fileName: string, generated: Position): Position {
  return orGenerated(generated, () => {
    const nodeMap = findSourceMap(fileName);
    if (nodeMap) return lookUp(nodeMap, dirname(generated.path), generated);
    // Its lines are not those of the file that it is named after.
    if (EVALUATED.test(fileName)) return { ...generated, isHelper: true };
    return askStackFormatter(site, generated) ?? lookUpOnDisk(generated);
  });
}

/** Where a position in one of the app's files is, by the map that the file names. */
export function onDiskPosition(generated: Position): Position {
  return orGenerated(generated, () => lookUpOnDisk(generated));
}

/** The same for a package's file. */
export function packagePosition(generated: Position): Position {
  return orGenerated(generated, () => {
    const file = mapFileOf(generated.path);
    const found = file && scanMappings(file.payload.mappings, generated.line - 1, generated.column - 1);
    const source = found && file.payload.sources[found.source];
    if (!source) return undefined;
    return { path: sourcePath(source, file.directory), line: found.line + 1, column: found.column + 1 };
  });
}

/** Bundlers name a source by a URL of their own, relative to the project or to the build's folder. */
function sourcePath(source: string, directory: string): string {
  const [, inProject] = BUNDLER_URL.exec(source) ?? [];
  if (inProject === undefined)
    return resolve(directory, source.startsWith('file:') ? toPath(source) : decoded(source));
  const inRoot = resolve(appRootDirectory(), inProject);
  const inBuild = resolve(directory, '..', inProject);
  const isOfPackage = /[\\/]node_modules[\\/]/.test(directory);
  return isOfPackage || (existsSync(inBuild) && !existsSync(inRoot)) ? inBuild : inRoot;
}

function lookUp(map: SourceMap, directory: string, generated: Position): Position {
  const entry = map.findEntry(generated.line - 1, generated.column - 1);
  if (!('originalSource' in entry) || !entry.originalSource) return { ...generated, isHelper: true };
  const path = sourcePath(entry.originalSource, directory);
  return { path, line: entry.originalLine + 1, column: entry.originalColumn + 1 };
}

function lookUpOnDisk(generated: Position): Position | undefined {
  const file = mapFileOf(generated.path);
  if (!file) return undefined;
  file.decoded ??= new SourceMap(file.payload);
  return lookUp(file.decoded, file.directory, generated);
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

function mapFileOf(path: string): MapFile | undefined {
  if (!mapFiles.has(path)) {
    mapFiles.set(path, undefined);
    mapFiles.set(path, readMap(path));
  }
  return mapFiles.get(path);
}

function readMap(path: string): MapFile | undefined {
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
  return { payload, directory: resolve(dirname(mapPath), payload.sourceRoot ?? '') };
}

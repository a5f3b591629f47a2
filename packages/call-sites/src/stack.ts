import { dirname, isAbsolute, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { StackFrame } from '@acme/core';
import { originalPosition, toPath } from './source-maps.ts';

/** A stack costs by its depth, and the app's frame is usually near the top. */
const SHALLOW_FRAMES = 8;
export const DEEP_FRAMES = 100;
const MAX_KNOWN_FILES = 10_000;
const OWN_DIRECTORY = dirname(fileURLToPath(import.meta.url)) + sep;

interface Place extends Omit<StackFrame, 'functionName'> {
  /** `file:line`, or empty in a library. */
  readonly site: string;
}

let appRoot = process.cwd();
/** The places seen in each file, by offset. A file that cannot hold the app's code has `null`. */
const files = new Map<string, Map<number, Place> | null>();

/** Call sites are relative to this folder. */
export function setAppRoot(directory: string): void {
  appRoot = directory;
  files.clear();
}

export const appRootDirectory = (): string => appRoot;

const keepSites = (_error: Error, sites: NodeJS.CallSite[]): NodeJS.CallSite[] => sites;

export type AnyFunction = (...args: never[]) => unknown;

function rawStack(limit: number, below: AnyFunction): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: unknown } = {};
  // Reflect.set fails quietly where the app has frozen Error.
  Reflect.set(Error, 'prepareStackTrace', keepSites);
  Reflect.set(Error, 'stackTraceLimit', limit);
  try {
    Error.captureStackTrace(holder, below);
    return Array.isArray(holder.stack) ? holder.stack : [];
  } finally {
    Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}

function shown(path: string): string {
  return isAbsolute(path) ? relative(appRoot, path).replaceAll(sep, '/') : path;
}

function isLibrary(path: string): boolean {
  return !isAbsolute(path) || path.startsWith(OWN_DIRECTORY) || /(?:^|\/)node_modules\//.test(shown(path));
}

function placeOf(site: NodeJS.CallSite): Place | undefined {
  const fileName = site.getFileName();
  if (!fileName) return undefined;
  let places = files.get(fileName);
  if (places === undefined) {
    if (files.size >= MAX_KNOWN_FILES) files.clear();
    places = isLibrary(toPath(fileName)) ? null : new Map();
    files.set(fileName, places);
  }
  if (!places) return undefined;
  const offset = site.getPosition();
  let place = places.get(offset);
  if (!place) {
    // A bundle holds its libraries too, so the mapped path is judged again.
    const { path, line, column, isHelper = false } = originalPosition(site, fileName);
    const library = isHelper || isLibrary(path);
    place = { file: shown(path), line, column, library, site: library ? '' : `${shown(path)}:${line}` };
    places.set(offset, place);
  }
  return place;
}

/**
 * Frames under these are not the query's own. A pool serves a waiting caller on the stack of the one that
 * released the connection, and one `await Promise.all` waits for queries from many lines.
 */
function endsOwnFrames(site: NodeJS.CallSite): boolean {
  return site.getPromiseIndex() !== null || site.getFunctionName() === '_pulseQueue';
}

export interface AppFrame {
  /** `file:line` */
  readonly site: string;
  /** It awaits the work. That is not the line that started it if a function in between just returned it. */
  readonly isAwaiting: boolean;
  /** The number of frames down to it. */
  readonly depth: number;
}

/** The first frame of the app's own code under `below`. */
export function topAppFrame(below: AnyFunction, likelyDepth = SHALLOW_FRAMES): AppFrame | undefined {
  const frames = rawStack(likelyDepth, below);
  let depth = 0;
  for (const frame of frames) {
    depth++;
    const site = placeOf(frame)?.site;
    if (site) return { site, isAwaiting: frame.isAsync(), depth };
    if (endsOwnFrames(frame)) return undefined;
  }
  return depth === likelyDepth && depth < DEEP_FRAMES ? topAppFrame(below, DEEP_FRAMES) : undefined;
}

/** The current stack, innermost first, without this package's own frames. */
export function captureStack(): StackFrame[] {
  return rawStack(DEEP_FRAMES, captureStack).flatMap((site) => {
    const path = toPath(site.getFileName() ?? '');
    if (path === '' || path.startsWith(OWN_DIRECTORY)) return [];
    const { file, line, column, library } = placeOf(site) ?? {
      file: shown(path),
      line: site.getLineNumber() ?? 0,
      column: site.getColumnNumber() ?? 0,
      library: true,
    };
    return { file, line, column, library, functionName: site.getFunctionName() ?? '' };
  });
}

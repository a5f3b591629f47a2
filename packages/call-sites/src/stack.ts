import type { Pattern, StackFrame } from '@acme/core';
import { Frame } from './frame.ts';
import { fromRoot, isOurs, type Role, roleOf, useApp } from './roles.ts';
import { fileNameOf, originalPosition, toPath } from './source-maps.ts';

export const DEEP_FRAMES = 100;
const MAX_KNOWN_FILES = 10_000;

interface SeenFile {
  readonly path: string;
  readonly role: Role;
  /** By offset, negative for a frame that awaits. */
  readonly frames: Map<number, Frame>;
}

const files = new Map<string, SeenFile>();

/** Call sites are relative to `root`. `packages` count as the app's code. */
export function setApp(root: string, packages: readonly Pattern[] = []): void {
  useApp(root, packages);
  files.clear();
}

export type AnyFunction = (...args: never[]) => unknown;

/** A stack as V8 holds it. Reading it costs more than taking it. */
export interface RawStack {
  stack?: unknown;
}

// Reflect.set fails quietly where the app has frozen Error.
export function takeStack(limit: number, below: AnyFunction): RawStack {
  const { stackTraceLimit } = Error;
  const holder = {};
  Reflect.set(Error, 'stackTraceLimit', limit);
  Error.captureStackTrace(holder, below);
  Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  return holder;
}

const keepSites = (_error: Error, sites: NodeJS.CallSite[]): NodeJS.CallSite[] => sites;

function sitesOf(holder: RawStack): NodeJS.CallSite[] {
  const { prepareStackTrace } = Error;
  Reflect.set(Error, 'prepareStackTrace', keepSites);
  try {
    return Array.isArray(holder.stack) ? holder.stack : [];
  } finally {
    Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
  }
}

function fileNamed(fileName: string): SeenFile {
  let file = files.get(fileName);
  if (!file) {
    if (files.size >= MAX_KNOWN_FILES) files.clear();
    const path = toPath(fileName);
    file = { path, role: roleOf(path), frames: new Map() };
    files.set(fileName, file);
  }
  return file;
}

function frameAt(site: NodeJS.CallSite, fileName: string, { path, role, frames }: SeenFile): Frame {
  const awaits = site.isAsync();
  const key = awaits ? -site.getPosition() : site.getPosition();
  let frame = frames.get(key);
  if (!frame) {
    const generated = { path, line: site.getLineNumber() ?? 0, column: site.getColumnNumber() ?? 0 };
    const mapped = role === 'own' ? originalPosition(site, fileName, generated) : undefined;
    const start = { line: site.getEnclosingLineNumber() ?? 0, column: site.getEnclosingColumnNumber() ?? 0 };
    frame = new Frame(generated, mapped, start, awaits);
    frames.set(key, frame);
  }
  return frame;
}

export interface Stack {
  /** The app's and packages', innermost first. */
  readonly frames: readonly Frame[];
  /** Nothing before it can add to it: the app's own code is running, or a router has begun the work. */
  readonly isWhole: boolean;
  /** Its first frame awaits a `Promise.all`, which can wait for queries from many lines. */
  readonly isVague: boolean;
}

export function readStack(raw: RawStack): Stack {
  const frames: Frame[] = [];
  let isWhole = false;
  let isVague = false;
  for (const site of sitesOf(raw)) {
    const fileName = fileNameOf(site);
    if (!fileName) {
      isVague ||= frames.length === 0 && site.getPromiseIndex() !== null;
      continue;
    }
    const file = fileNamed(fileName);
    const frame = file.role === 'own' || file.role === 'package' ? frameAt(site, fileName, file) : undefined;
    const role = frame?.role ?? file.role;
    if (role === 'router') return { frames, isWhole: isWhole || !site.isAsync(), isVague };
    // pg's pool serves a waiting caller on the stack of the one that released the connection.
    if (fileName.includes('pg-pool') && site.getFunctionName() === '_pulseQueue') break;
    if (!frame || role === 'plumbing') continue;
    frames.push(frame);
    isWhole ||= role === 'own' && !frame.awaits;
  }
  return { frames, isWhole, isVague };
}

/** The current stack, innermost first, without this package's own frames. */
export function captureStack(): StackFrame[] {
  return sitesOf(takeStack(DEEP_FRAMES, captureStack)).flatMap((site) => {
    const fileName = fileNameOf(site);
    const file = fileName && fileNamed(fileName);
    if (!file || isOurs(file.path)) return [];
    const frame = file.role === 'own' ? frameAt(site, fileName, file) : undefined;
    const { path, line, column } = frame?.position ?? {
      path: file.path,
      line: site.getLineNumber() ?? 0,
      column: site.getColumnNumber() ?? 0,
    };
    const functionName = site.getFunctionName() ?? '';
    return { file: fromRoot(path), line, column, library: frame?.role !== 'own', functionName };
  });
}

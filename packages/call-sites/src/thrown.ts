// An error's stack is text by now, and begins with its message, which can hold anything that a client sent.
import { existsSync } from 'node:fs';
import { nowMs } from '@acme/core';
import { budget, Need, stackCostSince } from './budget.ts';
import { linesAmong } from './chain.ts';
import { Frame } from './frame.ts';
import { roleOf } from './roles.ts';
import { onDiskPosition, toPath } from './source-maps.ts';

const FRAME_LINE = /^\s+at (?:async )?(?:[^(]{0,300} \()?(.{1,500}):(\d{1,8}):(\d{1,8})\)?$/;
const MOST_FRAMES = 100;
const MOST_REMEMBERED = 2000;

const frames = new Map<string, Frame | undefined>();

/** The lines of a stack that are surely not of the message. */
export function frameLines(stack: string, name: string, message: string): string[] {
  const end = message === '' ? -1 : stack.indexOf(message);
  const [head = '', ...rest] = stack
    .slice(Math.max(0, end) + (end < 0 ? 0 : message.length))
    .split('\n', MOST_FRAMES);
  // Where the message has been changed since, only its old text could tell where it ends.
  if (end < 0 && !message.includes(head.replace(/^[\w$]*(?: \[\w+\])?(?:: |:?$)/, ''))) return [];
  const lines = rest.filter((line) => !message.includes(line.trim()) && !name.includes(line.trim()));
  const isFrame = (line: string): boolean => /^\s+at /.test(line);
  // A cause, with a message of its own, may follow.
  const after = lines.findIndex((line) => !isFrame(line));
  return after < 0 ? lines : lines.slice(0, after);
}

function parse(text: string): Frame | undefined {
  const [, fileName, line, column] = FRAME_LINE.exec(text) ?? [];
  const path = fileName && toPath(fileName);
  const role = path && roleOf(path);
  if (!path || (role !== 'own' && role !== 'package') || !existsSync(path)) return undefined;
  // A stack that the app's tools have mapped names sources, which have no map.
  const position = { path, line: Number(line), column: Number(column) };
  return new Frame(position, role === 'own' ? onDiskPosition(position) : undefined, position, false);
}

function frameOf(text: string): Frame | undefined {
  if (!frames.has(text) && budget.allows(Need.finding)) {
    if (frames.size >= MOST_REMEMBERED) frames.clear();
    const startMs = nowMs();
    frames.set(text, parse(text));
    budget.spend(stackCostSince(startMs));
  }
  return frames.get(text);
}

/** `file:line` of the app's own code, or else of a package's, or `''`. Never throws. */
export function lineThatThrew(error: unknown): string {
  try {
    const { stack, name, message }: Partial<Record<keyof Error, unknown>> = Object(error);
    if (typeof stack !== 'string' || typeof message !== 'string') return '';
    const found = frameLines(stack, String(name), message).flatMap((text) => frameOf(text) ?? []);
    return linesAmong(found, true)[0]?.show(Need.map) ?? '';
  } catch {
    // A getter threw.
    return '';
  }
}

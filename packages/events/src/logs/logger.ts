import { printable, printableJson, warn } from '@acme/core';
import { must } from '../check-options.ts';
import type { AnyEvent } from '../event.ts';
import type { FormatOptions, Formatter } from './formatter.ts';
import { formatLogstash, formatText } from './formatters.ts';
import { writeToStderr } from './stderr.ts';

interface InfoLogger {
  info(message: string): unknown;
}

interface StreamLogger {
  write(text: string): unknown;
  once?(event: 'error', listener: () => void): unknown;
  listenerCount?(event: 'error'): number;
  readonly writable?: boolean;
  readonly writableLength?: number;
}

/** A function that takes a line, a stream, or anything with `info`, such as pino, winston or `console`. */
export type Logger = ((line: string) => unknown) | InfoLogger | StreamLogger;

const MAX_BUFFERED_BYTES = 8_000_000;

function has(value: unknown, method: string): boolean {
  return value !== null && value !== undefined && typeof Reflect.get(Object(value), method) === 'function';
}

export const hasInfo = (logger: unknown): logger is InfoLogger => has(logger, 'info');

export const LOGGER = must(
  'a function, a stream, or an object with an info method',
  (value) => typeof value === 'function' || hasInfo(value) || has(value, 'write'),
);

function writeToStream(stream: StreamLogger, text: string): void {
  if (stream.writable === false) throw new Error("the logger's stream is closed");
  if ((stream.writableLength ?? 0) > MAX_BUFFERED_BYTES) {
    warn('log stream full', "Log lines are being dropped, because a logger's stream is not taking them.");
    return;
  }
  // A stream that fails with no listener, as on a full disk, ends the process.
  if (stream.listenerCount?.('error') === 0) stream.once?.('error', reportStreamError);
  stream.write(`${text}\n`);
}

function reportStreamError(error?: NodeJS.ErrnoException): void {
  warn('log stream failed', `A logger's stream failed (${error?.code ?? 'no code'}). Its lines are lost.`);
}

/** Returns what the logger does, so that a rejection is seen. `text` must be safe already. */
function writeText(logger: Logger, text: string): unknown {
  // First, because winston's logger is also a stream.
  if (hasInfo(logger)) return logger.info(text);
  if (typeof logger === 'function') return logger(text);
  return Object.is(logger, process.stderr) ? writeToStderr(text) : writeToStream(logger, text);
}

/** Logs a line, several lines or an object, so that no text in it can pass for another entry. */
export function logEntry(logger: Logger, entry: unknown): unknown {
  if (typeof entry === 'string') return writeText(logger, printable(entry));
  if (Array.isArray(entry)) return writeText(logger, entry.map((line) => printable(String(line))).join('\n'));
  if (typeof entry !== 'object' || entry === null)
    throw new TypeError('a log entry must be a string, an array of lines or an object');
  if (hasInfo(logger)) return Reflect.apply(logger.info, logger, [entry]);
  return writeText(logger, printableJson(entry, 0));
}

export function logEvent<Event extends AnyEvent>(
  logger: Logger,
  event: Event,
  formatter: Formatter<Event> = formatText,
  options: FormatOptions = {},
): unknown {
  const entry = formatter(event, options);
  if (!entry || (Array.isArray(entry) && entry.length === 0)) return undefined;
  const isSafe = formatter === formatText || formatter === formatLogstash;
  return isSafe ? writeText(logger, String(entry)) : logEntry(logger, entry);
}

import type { AnyEvent } from '../event.ts';

export interface FormatOptions {
  /** Starts a text entry, and is the `prefix` of a JSON one. */
  prefix?: string | undefined;
}

/** Makes a log entry: a line, several lines, or an object for a structured logger. Nothing skips the entry. */
export type Formatter<Event extends AnyEvent = AnyEvent> = (
  event: Event,
  options: FormatOptions,
) => string | readonly string[] | object | false | null | undefined;

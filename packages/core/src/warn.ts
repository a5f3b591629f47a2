import { writeSync } from 'node:fs';
import type { Warn } from '@acme/schema';

const MAX_TOPICS = 200;
const reported = new Set<string>();

/** Writes one line to stderr. It goes around `process.stderr`, whose errors would be thrown at the app. */
export function announce(message: string): void {
  try {
    writeSync(2, `[acme-otel] ${message.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ')}\n`);
  } catch {
    // With stderr closed there is nobody to tell.
  }
}

export const warn: Warn = (topic, message) => {
  if (reported.has(topic) || reported.size >= MAX_TOPICS) return;
  reported.add(topic);
  announce(message);
};

/** Reports a fault of the monitor's own, once for each `activity`. The app never sees the error. */
export function warnOfBug(activity: string, error: unknown): void {
  const cause = error instanceof Error ? (error.stack ?? error.message) : typeof error;
  warn(activity, `Internal error while ${activity}; the app is not affected. Please report it: ${cause}`);
}

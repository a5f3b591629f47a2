import { UsageError } from '../command.ts';

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const DURATION = /^(\d+(?:\.\d+)?)([smhdw])$/;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/;

/** The newest points of a host whose clock runs ahead of ours still count. */
export const CLOCK_SKEW_MS = 60_000;

export interface Since {
  fromMs: number;
  /** Such as `in the last 1h`. */
  phrase: string;
}

/** Reads a duration such as `90m`, or an ISO 8601 date or time. */
export function parseSince(text: string, nowMs: number): Since {
  const [, amount, unit = ''] = DURATION.exec(text) ?? [];
  const durationMs = Math.round(Number(amount) * (UNIT_MS[unit] ?? Number.NaN));
  if (durationMs > 0) return { fromMs: Math.max(0, nowMs - durationMs), phrase: `in the last ${text}` };

  const timeMs = parseTime(text);
  if (timeMs <= nowMs) return { fromMs: Math.max(0, timeMs), phrase: `since ${text}` };
  throw new UsageError(
    `--since cannot be "${text}". Give a duration (30s, 15m, 1h, 7d, 2w) or a time in the past (2025-06-30T14:00Z).`,
  );
}

function parseTime(text: string): number {
  const [, date = ''] = ISO_TIME.exec(text) ?? [];
  // `Date` would take 30 February for a day in March.
  return date && new Date(date).toJSON()?.startsWith(date) ? Date.parse(text) : Number.NaN;
}

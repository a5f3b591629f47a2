// Filling the stores takes most of a run, so they are kept for the next one.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MEASUREMENTS, type TimeRange } from '@acme/schema';
import { MINUTE_MS } from '../../grafana/points.ts';
import { ROOT } from '../../support/paths.ts';

/** Older data would be near the end of its retention. */
const MAX_AGE_MS = 24 * 60 * MINUTE_MS;

export interface KeptStores {
  directory: string;
  range: TimeRange;
  isFilled: boolean;
  markFilled(): void;
}

/** The stores of an earlier run with these options, traffic and schema, or else an empty folder for them. */
export function findKeptStores(hours: number, flaggedRoutes: number, isFresh: boolean): KeptStores {
  const directory = join(ROOT, '.cache/bench-dashboards', `${hours}h-${flaggedRoutes}`);
  const file = join(directory, 'filled.json');
  const recipe = createHash('sha256')
    .update(readFileSync(new URL('traffic.ts', import.meta.url)))
    .update(JSON.stringify(MEASUREMENTS))
    .digest('hex');
  const kept: { recipe?: string; toMs?: number } = existsSync(file)
    ? JSON.parse(readFileSync(file, 'utf8'))
    : {};
  const isFilled = !isFresh && kept.recipe === recipe && Date.now() - Number(kept.toMs) < MAX_AGE_MS;
  const toMs = isFilled ? Number(kept.toMs) : Math.floor(Date.now() / (10 * MINUTE_MS)) * 10 * MINUTE_MS;
  if (!isFilled) rmSync(directory, { recursive: true, force: true });
  mkdirSync(directory, { recursive: true });
  return {
    directory,
    range: { fromMs: toMs - hours * 60 * MINUTE_MS, toMs },
    isFilled,
    markFilled: () => writeFileSync(file, JSON.stringify({ recipe, toMs })),
  };
}

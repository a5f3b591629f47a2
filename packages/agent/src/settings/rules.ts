import { FINDING_KINDS } from '@acme/findings';
import type { Rules, Thresholds } from '@acme/processor';
import { flag, milliseconds, patterns, wholeNumber } from './parsers.ts';
import type { Path, Sources } from './sources.ts';

const PARSERS = { ms: milliseconds(0, Number.POSITIVE_INFINITY), count: wholeNumber(2) };
const THRESHOLDS = [
  // Kinds may share one.
  ...new Map(FINDING_KINDS.map(({ threshold }) => [threshold.option, threshold])).values(),
  { option: 'slowRequestMs', variable: 'ACME_OTEL_SLOW_REQUEST_MS', unit: 'ms' },
] as const;

/** With a `base` they are one location's, which have no variables. */
function readThresholds(sources: Sources, path: Path, base?: Partial<Thresholds>): Partial<Thresholds> {
  return Object.fromEntries(
    THRESHOLDS.map(({ option, variable, unit }) => [
      option,
      sources.read([...path, option], base ? undefined : variable, PARSERS[unit]) ?? base?.[option],
    ]),
  );
}

export function readRules(sources: Sources): Rules {
  const thresholds = readThresholds(sources, ['thresholds']);
  const locations = sources.keysAt(['locations']);
  return {
    thresholds,
    thresholdsByLocation: new Map(
      locations.map((location) => [location, readThresholds(sources, ['locations', location], thresholds)]),
    ),
    ignore: sources.read(['ignore'], 'ACME_OTEL_IGNORE', patterns) ?? [],
    allowRepeats: sources.read(['allowRepeats'], 'ACME_OTEL_ALLOW_REPEATS', patterns) ?? [],
    housekeeping: sources.read(['housekeeping'], 'ACME_OTEL_HOUSEKEEPING', flag) ?? false,
  };
}

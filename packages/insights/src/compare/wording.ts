import { countOf, type Format, formatMs, formatNumber, formatShare } from '@acme/core/portable';
import type { Cause, Measure, RouteChange } from './change.ts';
import type { Comparison } from './comparison.ts';

export const MEASURE_TITLES: Record<Measure, string> = {
  queriesPerRequest: 'queries per request',
  p50: 'p50 latency',
  p95: 'p95 latency',
  errorRate: 'error rate',
};

const UNITS: Record<Measure, { format: Format; ofCause: string }> = {
  queriesPerRequest: { format: formatNumber, ofCause: 'runs per request' },
  p50: { format: formatMs, ofCause: 'per request' },
  p95: { format: formatMs, ofCause: 'per request' },
  errorRate: { format: formatShare, ofCause: 'of requests' },
};

/** Such as `2 → 41`. */
export function describeChange({
  measure,
  base,
  head,
}: Pick<RouteChange, 'measure' | 'base' | 'head'>): string {
  return [base, head].map((value) => UNITS[measure].format(value)).join(' → ');
}

export function describeCause(measure: Measure, { base, head }: Cause): string {
  return `${describeChange({ measure, base, head })} ${UNITS[measure].ofCause}`;
}

export function describeVerdict(comparison: Comparison): { title: string; detail: string } {
  const { verdict, base, head, changes, newFindings, judged, leastRequests } = comparison;
  if (verdict === 'too_little_traffic') {
    return {
      title: 'Too little traffic to tell',
      detail: `No route or job ran ${leastRequests} times in both ${base.name} and ${head.name}.`,
    };
  }
  if (verdict === 'pass') {
    const routes = countOf(judged, 'route or job', 'routes and jobs');
    return { title: 'No regression', detail: `${head.name} is no worse than ${base.name} on ${routes}.` };
  }
  const findings = newFindings.filter(({ doubt }) => !doubt).length;
  const routes = new Set(changes.filter(({ isRegression }) => isRegression).map(({ location }) => location))
    .size;
  const parts = [
    findings > 0 && countOf(findings, 'new finding'),
    routes > 0 && countOf(routes, 'worse route or job', 'worse routes or jobs'),
  ];
  return {
    title: 'Regression',
    detail: `Against ${base.name}, ${head.name} has ${parts.filter(Boolean).join(' and ')}.`,
  };
}

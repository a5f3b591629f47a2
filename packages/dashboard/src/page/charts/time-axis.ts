import type { Timeline, VersionMarker } from '@acme/insights';

/** What every chart of a view has in common. */
export interface TimeAxis {
  timeline: Timeline;
  versions: VersionMarker[];
}

export function boundsMs({ timesMs, stepMs }: Timeline): [number, number] {
  const fromMs = timesMs[0] ?? 0;
  return [fromMs, fromMs + timesMs.length * stepMs];
}

/** A step's value is drawn at its middle. */
export function midpointsMs({ timesMs, stepMs }: Timeline): number[] {
  return timesMs.map((timeMs) => timeMs + stepMs / 2);
}

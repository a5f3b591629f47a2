export type { LoopDelays } from './event-loop/turns.ts';
export { Recorder } from './recorder.ts';
export type { Series } from './rollups/series.ts';
export { DEFAULT_RULES, type Rules, type Thresholds } from './rules.ts';
export { rollupTimeNs } from './timestamps.ts';

// What needs nothing of Node, so that the dashboard's page can use it too.
export { Intervals } from './intervals.ts';
export { LIMITS, shortName } from './limits.ts';
export * from './numbers.ts';
export { matchesAny, type Pattern } from './patterns.ts';
export { SmallMap } from './small-map.ts';

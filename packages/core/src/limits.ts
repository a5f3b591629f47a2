/** What one process keeps apart. Anything beyond is counted under `other`, so totals stay exact. */
export const LIMITS = {
  locations: 1000,
  fingerprints: 2000,
  /** Of each kind: hosts, cache commands, views and the app's own blocks. */
  operations: 1000,
  findings: 1000,
  errorTypes: 200,
  errorLines: 500,
  jobNames: 300,
  queues: 100,
  customTags: 10,
  customTagValues: 100,
  series: 10_000,
  spansInSample: 200,
  nameLength: 200,
} as const;

/** Cuts a name to the limit. The copy does not keep a long original alive, as a slice would. */
export function shortName(name: string): string {
  return name.length > LIMITS.nameLength ? Buffer.from(name.slice(0, LIMITS.nameLength)).toString() : name;
}

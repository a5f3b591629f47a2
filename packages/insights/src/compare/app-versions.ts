import { type RollupRow, type StoreReader, type TimeRange, VERSION_TAG } from '@acme/schema';
import { groupBy } from '../group-by.ts';
import { sumOf } from '../statistics.ts';
import { sourceTags, type ViewQuery } from '../view-query.ts';

const LOOK_BACK_MS = 90 * 86_400_000;
const START_STEP_MS = 250;
const TRAFFIC_STEPS = 200;
const SOURCE = ['service', 'env', 'host', VERSION_TAG] as const;

type Source = Record<(typeof SOURCE)[number], string>;
type Start = RollupRow<'starts', 'version', keyof Source>;

/** Where some of a version's points are. */
export interface Slice {
  range: TimeRange;
  where: { env?: string | undefined; host?: string | string[] | undefined; [VERSION_TAG]: string };
}

export interface AppVersion {
  service: string;
  version: string;
  /** When it first started, or else when its data begins. */
  firstMs: number;
  envs: string[];
  slices: Slice[];
}

/** The versions that were asked for are not in the store. The message says which are. */
export class VersionError extends Error {}

/** Format 1 points name no version, so each is that of the last start on its host. */
function untaggedParts(source: Source, starts: Start[], range: TimeRange): AppVersion[] {
  const { service, env, host } = source;
  const changes = starts
    .filter(({ tags }) => SOURCE.every((tag) => tags[tag] === source[tag]))
    .map(({ timeMs, fields }) => ({ timeMs, version: fields.version }))
    .filter(({ version }, index, all) => version !== all[index - 1]?.version);
  if (changes.length === 0) changes.push({ timeMs: range.fromMs, version: 'unknown' });
  return changes.flatMap(({ timeMs, version }, index) => {
    const fromMs = index === 0 ? range.fromMs : Math.max(range.fromMs, timeMs);
    const toMs = changes[index + 1]?.timeMs ?? range.toMs;
    const slice = { range: { fromMs, toMs }, where: { env, host, [VERSION_TAG]: '' } };
    return fromMs < toMs ? [{ service, version, firstMs: timeMs, envs: [env], slices: [slice] }] : [];
  });
}

/** Hosts that share a time range are read together. */
function joinSlices(slices: Slice[]): Slice[] {
  return groupBy(slices, ({ range, where }) => [range, where.env, where[VERSION_TAG]]).map((same) => {
    const [{ range, where }] = same;
    return where[VERSION_TAG]
      ? same[0]
      : { range, where: { ...where, host: same.flatMap((each) => each.where.host ?? []) } };
  });
}

/** The versions that served requests or ran jobs in the range, in the order in which they first started. */
export async function loadAppVersions(reader: StoreReader, query: ViewQuery): Promise<AppVersion[]> {
  const { range, env, host } = query;
  const bySource = { where: sourceTags(query), groupBy: SOURCE };
  const stepMs = Math.ceil((range.toMs - range.fromMs) / TRAFFIC_STEPS / 1000) * 1000;
  const [starts, alive, ...traffic] = await Promise.all([
    reader.rollups({
      ...bySource,
      measurement: 'starts',
      fields: ['version'],
      range: { fromMs: Math.max(0, range.fromMs - LOOK_BACK_MS), toMs: range.toMs },
      stepMs: START_STEP_MS,
    }),
    reader.rollups({ ...bySource, measurement: 'runtime', fields: ['rss_bytes'], range, stepMs }),
    reader.rollups({ ...bySource, measurement: 'requests_total', fields: ['count'], range, stepMs }),
    reader.rollups({ ...bySource, measurement: 'jobs', fields: ['count'], range, stepMs }),
  ]);
  // A version has points only while it runs, and a shorter range is quicker to read.
  const keyOf = (tags: (typeof alive)[number]['tags']): string =>
    JSON.stringify([tags.service, tags[VERSION_TAG]]);
  const lives = new Map<string, TimeRange>();
  for (const { tags, timeMs } of [alive, ...traffic].flat()) {
    const { fromMs = range.toMs, toMs = range.fromMs } = lives.get(keyOf(tags)) ?? {};
    lives.set(keyOf(tags), {
      fromMs: Math.max(range.fromMs, Math.min(fromMs, timeMs - stepMs)),
      toMs: Math.min(range.toMs, Math.max(toMs, timeMs + 2 * stepMs)),
    });
  }
  const parts = groupBy(traffic.flat(), ({ tags }) => SOURCE.map((tag) => tags[tag]))
    .filter((steps) => sumOf(steps, ({ fields }) => fields.count) > 0)
    .flatMap(([{ tags, timeMs }]): AppVersion[] => {
      const { service, [VERSION_TAG]: version } = tags;
      if (!version) return untaggedParts(tags, starts, range);
      const start = starts.find((row) => row.tags.service === service && row.fields.version === version);
      const slice = { range: lives.get(keyOf(tags)) ?? range, where: { env, host, [VERSION_TAG]: version } };
      return [{ service, version, firstMs: start?.timeMs ?? timeMs, envs: [tags.env], slices: [slice] }];
    });
  return groupBy(parts, ({ service, version }) => [service, version])
    .map((same) => ({
      ...same[0],
      firstMs: Math.min(...same.map(({ firstMs }) => firstMs)),
      envs: [...new Set(same.flatMap(({ envs }) => envs))].sort(),
      slices: joinSlices(same.flatMap(({ slices }) => slices)),
    }))
    .sort(
      (first, second) =>
        first.firstMs - second.firstMs ||
        first.version.localeCompare(second.version, 'en', { numeric: true }),
    );
}

function listed(versions: readonly AppVersion[]): string {
  return groupBy(versions, ({ service }) => [service])
    .map((same) => `${same[0].service} has ${same.map(({ version }) => version).join(', ')}`)
    .join('; ');
}

/** Oldest first, or nothing when this service's versions do not have what is asked for. */
function chooseAmong(
  versions: AppVersion[],
  names: readonly (string | undefined)[],
): AppVersion[] | undefined {
  const named = (name: string): AppVersion | undefined => versions.find(({ version }) => version === name);
  const headName = names.at(-1);
  const baseName = names.length > 1 ? names[0] : undefined;
  const head =
    headName === undefined ? versions.findLast(({ version }) => version !== baseName) : named(headName);
  if (!head || names.length === 1) return head && [head];
  const base = baseName === undefined ? versions[versions.indexOf(head) - 1] : named(baseName);
  return base && [base, head];
}

/**
 * A version for each name, all of one service. Give one name, or those of base and head. Without a name, head is
 * the last version and base the one before it. Throws a `VersionError`.
 */
export function chooseVersions(
  versions: readonly AppVersion[],
  names: readonly (string | undefined)[],
): AppVersion[] {
  if (versions.length === 0) throw new VersionError('No version has requests or jobs in this time range.');
  const choices = groupBy(versions, ({ service }) => [service])
    .map((ofService) => chooseAmong(ofService, names))
    .filter((choice) => choice !== undefined);
  const [choice, ...others] = choices;
  if (choice && others.length === 0) return choice;
  if (choice) {
    throw new VersionError(
      `Several services could be meant (${choices.map(([first]) => first?.service).join(', ')}). Choose one.`,
    );
  }
  const unknown = names.find(
    (name) => name !== undefined && !versions.some(({ version }) => version === name),
  );
  const problem =
    unknown === undefined ? 'There are no two versions to compare' : `Version "${unknown}" has no traffic`;
  throw new VersionError(
    `${problem} in this time range: ${listed(versions)}. The version is that in the app's package.json, unless OTEL_RESOURCE_ATTRIBUTES=service.version=… sets it.`,
  );
}

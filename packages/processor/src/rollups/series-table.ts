import { CappedSet, LIMITS, warn, warnOfLimit } from '@acme/core';
import { BACKGROUND, type Measurement, OTHER, type Point, UNMATCHED } from '@acme/schema';
import { Series } from './series.ts';

type Tags = Point['tags'];

const NO_TAGS = {};
/** Room for the totals, the runtime and the series of `other`, which must always fit. */
const RESERVED_SERIES = 20;
/** Custom tags multiply series, so they run out first and leave room for new routes and queries. */
const TAGGED_SERIES = LIMITS.series * 0.8;

/** The series of one location and one set of custom tags. */
export class Group {
  readonly byMeasurement = new Map<Measurement, Map<string, Series>>();

  constructor(
    readonly tags: Tags,
    /** It gains no series once the process has this many. */
    readonly seriesLimit: number,
    /** Where its new series go from then on. */
    readonly overflow?: Group,
  ) {}
}

/** Every series that this process has written, within the limits. */
export class SeriesTable {
  readonly totals: Group;
  private readonly other: Group;
  private readonly groups = new Map<string, Group>();
  private readonly taggedGroups = new Map<string, Group>();
  private readonly locations = new CappedSet('locations', LIMITS.locations);
  private readonly tagValues = new Map<string, CappedSet>();
  private size = 0;
  private pending: Series[] = [];

  constructor(private readonly commonTags: Tags) {
    this.totals = new Group(commonTags, Number.POSITIVE_INFINITY);
    this.other = new Group({ ...commonTags, location: OTHER }, Number.POSITIVE_INFINITY);
  }

  group(location: string, customTags: Tags | undefined): Group {
    const plain = this.groups.get(location) ?? this.newGroup(location);
    return customTags && plain !== this.other ? this.tagged(plain, customTags) : plain;
  }

  /** The series under `key`, if the group has it, listed as having something to write. */
  find(group: Group, measurement: Measurement, key: string): Series | undefined {
    const series = group.byMeasurement.get(measurement)?.get(key);
    return series && this.touch(series);
  }

  /** The series with these tags of its own, or the one that stands in for it over the limit. */
  obtain(group: Group, measurement: Measurement, key = '', ownTags: Tags = NO_TAGS): Series {
    if (group === this.other) return this.obtainOther(measurement, ownTags);
    const known = this.find(group, measurement, key);
    if (known) return known;
    if (this.size < group.seriesLimit || !group.overflow) return this.add(group, measurement, key, ownTags);
    warnOfLimit('series', group.seriesLimit === TAGGED_SERIES ? TAGGED_SERIES : LIMITS.series);
    return this.obtain(group.overflow, measurement, key, ownTags);
  }

  /** The series that have changed since the last call. */
  takePending(): Series[] {
    const pending = this.pending;
    this.pending = [];
    return pending;
  }

  private obtainOther(measurement: Measurement, { kind, ...rest }: Tags): Series {
    const tags = Object.fromEntries(Object.keys(rest).map((name) => [name, OTHER]));
    const key = kind ?? '';
    return (
      this.find(this.other, measurement, key) ??
      this.add(this.other, measurement, key, kind ? { ...tags, kind } : tags)
    );
  }

  private add(group: Group, measurement: Measurement, key: string, ownTags: Tags): Series {
    const series = new Series(measurement, { ...group.tags, ...ownTags });
    const siblings = group.byMeasurement.get(measurement) ?? new Map<string, Series>();
    group.byMeasurement.set(measurement, siblings.set(key, series));
    this.size++;
    return this.touch(series);
  }

  /** Lists it as having something to write. */
  touch(series: Series): Series {
    if (!series.pending) {
      series.pending = true;
      this.pending.push(series);
    }
    return series;
  }

  private newGroup(location: string): Group {
    const isOurs = location === UNMATCHED || location === BACKGROUND;
    if (!isOurs && this.locations.admit(location) === OTHER) return this.other;
    const group = new Group({ ...this.commonTags, location }, LIMITS.series - RESERVED_SERIES, this.other);
    this.groups.set(location, group);
    return group;
  }

  private tagged(plain: Group, customTags: Tags): Group {
    const entries: [string, string][] = [];
    for (const name of Object.keys(customTags).sort()) {
      const value = this.valuesOf(name)?.admit(customTags[name] ?? OTHER);
      if (value !== undefined) entries.push([name, value]);
    }
    if (entries.length === 0) return plain;
    const key = JSON.stringify([plain.tags.location, entries]);
    const known = this.taggedGroups.get(key);
    if (known) return known;
    const isOverflow = entries.every(([, value]) => value === OTHER);
    const overflow = isOverflow
      ? this.other
      : this.tagged(plain, Object.fromEntries(entries.map(([name]) => [name, OTHER])));
    const seriesLimit = isOverflow ? plain.seriesLimit : TAGGED_SERIES;
    if (this.size >= seriesLimit) {
      warnOfLimit('series', isOverflow ? LIMITS.series : TAGGED_SERIES);
      return overflow;
    }
    const group = new Group({ ...plain.tags, ...Object.fromEntries(entries) }, seriesLimit, overflow);
    this.taggedGroups.set(key, group);
    return group;
  }

  private valuesOf(name: string): CappedSet | undefined {
    if (!this.tagValues.has(name)) {
      if (this.tagValues.size >= LIMITS.customTags) {
        warn(
          'custom tags',
          `The tag "${name}" was left out: a process keeps ${LIMITS.customTags} custom tags.`,
        );
        return undefined;
      }
      this.tagValues.set(name, new CappedSet(`values of the tag "${name}"`, LIMITS.customTagValues));
    }
    return this.tagValues.get(name);
  }
}

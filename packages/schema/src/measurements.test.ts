import { describe, expect, test } from 'vitest';
import { BUCKET_FIELDS } from './histogram.ts';
import { COMMON_TAGS, MEASUREMENTS, type MeasurementDefinition, VERSION_TAG } from './measurements.ts';

const INFLUXQL_KEYWORDS = new Set(
  `all alter analyze and any as asc begin by cardinality continuous create database databases default delete
  desc destinations diagnostics distinct drop duration end every exact explain false field for from grant
  grants group groups in inf insert into key keys kill limit measurement measurements name offset on or order
  password policies policy privileges queries query read replication resample retention revoke select series
  set shard shards show slimit soffset stats subscription subscriptions tag time to true user users values
  where with write`.split(/\s+/),
);

describe.each(Object.entries<MeasurementDefinition>(MEASUREMENTS))('%s', (name, { tags, fields }) => {
  const columns = [...COMMON_TAGS, VERSION_TAG, ...tags, ...Object.keys(fields)];

  test('has names that need no escape, and no quotes in InfluxQL unless they have a dot', () => {
    const needQuotes = (word: string): boolean =>
      INFLUXQL_KEYWORDS.has(word) || !/^[a-z][a-z0-9_]*(\.[a-z0-9_]+)?$/.test(word);
    expect([name, ...columns].filter(needQuotes)).toEqual([]);
  });

  test('has no tag that shares a name with a field or another tag', () => {
    expect([...new Set(columns)]).toEqual(columns);
  });

  test('merges text, and only text, by taking the last', () => {
    const odd = Object.entries(fields).filter(
      ([, { type, merge }]) => (type === 'string') !== (merge === 'last'),
    );
    expect(odd).toEqual([]);
  });

  test('keeps milliseconds as floats', () => {
    expect(
      Object.keys(fields).filter((field) => field.endsWith('_ms') && fields[field]?.type !== 'float'),
    ).toEqual([]);
  });

  test('has a whole histogram with its count, or none', () => {
    const buckets = Object.keys(fields).filter((field) => field.startsWith('le_'));
    expect(buckets).toEqual(buckets.length > 0 && 'count' in fields ? BUCKET_FIELDS : []);
  });
});

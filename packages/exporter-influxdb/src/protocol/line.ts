import { type FieldDefinition, MEASUREMENTS, type MeasurementDefinition, type Point } from '@acme/schema';
import { storedField, storedTag } from './text.ts';

/** InfluxDB allows 65,535 bytes for the measurement, the tags and a field's name together. */
const MAX_SERIES_KEY_BYTES = 65_000;
const MAX_TIME_NS = 2n ** 63n - 2n;
const MIN_TIME_NS = -MAX_TIME_NS;
const RESERVED_TAG = /^(time$|_)/;
const PLAIN_TAG = /^[\w./:-]{1,200}$/;
/** Printable ASCII without `"` and `\`, and short enough to be kept whole. */
const PLAIN_FIELD = /^[ !#-[\]-~]{0,4096}$/;
const MAX_CACHED_KEY_LENGTH = 2 ** 20;

function escapeTag(text: string): string {
  return PLAIN_TAG.test(text) ? text : storedTag(text).replace(/[, =]/g, '\\$&');
}

function seriesKey({ measurement, tags }: Point, { fields }: MeasurementDefinition): string {
  let key: string = measurement;
  for (const name of Object.keys(tags).sort()) {
    const value = tags[name];
    if (!name || !value) continue;
    let storedName = name;
    if (RESERVED_TAG.test(name) || Object.hasOwn(fields, name)) {
      do storedName = `tag_${storedName}`;
      while (Object.hasOwn(tags, storedName));
    }
    key += `,${escapeTag(storedName)}=${escapeTag(value)}`;
  }
  return key;
}

const seriesKeys = new Map<string, string>();
let cachedLength = 0;

/** Empty when the key is too long. Most points are of a series that was seen before. */
function usableSeriesKey(point: Point, definition: MeasurementDefinition): string {
  const series = point.measurement + JSON.stringify(point.tags);
  const cached = seriesKeys.get(series);
  if (cached !== undefined) return cached;
  const key = seriesKey(point, definition);
  const usable = Buffer.byteLength(key) > MAX_SERIES_KEY_BYTES ? '' : key;
  cachedLength += series.length;
  if (cachedLength > MAX_CACHED_KEY_LENGTH) {
    seriesKeys.clear();
    cachedLength = 0;
  } else seriesKeys.set(series, usable);
  return usable;
}

function fieldValue(value: number | string | undefined, type?: FieldDefinition['type']): string | undefined {
  if (value === undefined) return undefined;
  if (type === 'string') {
    const text = `${value}`;
    return `"${PLAIN_FIELD.test(text) ? text : storedField(text).replace(/["\\]/g, '\\$&')}"`;
  }
  if (type === 'integer' && Number.isSafeInteger(value)) return `${value}i`;
  if (typeof value !== 'number' || !Number.isFinite(value)) return undefined;
  if (type === 'float') return `${value}`;
  if (type !== 'integer') return undefined;
  return `${Math.max(Number.MIN_SAFE_INTEGER, Math.min(Math.round(value), Number.MAX_SAFE_INTEGER))}i`;
}

/** The point as one line of line protocol, or `undefined` when no valid line can hold it. */
export function encodeLine(point: Point): string | undefined {
  const definition: MeasurementDefinition = MEASUREMENTS[point.measurement];
  let fields = '';
  for (const name of Object.keys(point.fields)) {
    const value = fieldValue(point.fields[name], definition.fields[name]?.type);
    if (value !== undefined) fields += `${fields && ','}${name}=${value}`;
  }
  const key = usableSeriesKey(point, definition);
  if (!fields || !key) return undefined;
  if (point.timeNs > MAX_TIME_NS || point.timeNs < MIN_TIME_NS) return undefined;
  return `${key} ${fields} ${point.timeNs}`;
}

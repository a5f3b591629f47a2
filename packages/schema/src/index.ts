export { joinCallers, MAX_CALLERS, splitCallers } from './callers.ts';
export { after, type Cancel, monotonicMs, sleep } from './clock.ts';
export { nearestExisting, prepareDataDirectory } from './data-directory.ts';
export { BUCKET_BOUNDS_MS, BUCKET_FIELDS, type BucketField, bucketIndex, percentileMs } from './histogram.ts';
export {
  BACKGROUND,
  COMMON_TAGS,
  type FieldDefinition,
  type FieldOf,
  type FieldsOf,
  FORMAT_VERSION,
  MEASUREMENTS,
  type Measurement,
  type MeasurementDefinition,
  NONE,
  type OperationKind,
  OTHER,
  type SpanKind,
  type TagOf,
  UNMATCHED,
  VERSION_TAG,
} from './measurements.ts';
export { adviceOnLoading, adviceOnWriting, missingFlags } from './restrictions.ts';
export {
  type Point,
  type RollupQuery,
  type RollupRow,
  type SampleQuery,
  type SampleRow,
  StoreError,
  type StoreReader,
  type StoreWriter,
  type TagFilter,
  type TimeRange,
  type Warn,
} from './store.ts';
export { uniqueId } from './unique-id.ts';

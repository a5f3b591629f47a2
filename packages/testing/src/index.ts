export { assertThat } from './assert-that.ts';
/** @internal */
export { watchJestTests } from './awaiting/test-end.ts';
export { captureQueries } from './capture/capture-queries.ts';
export type {
  Capture,
  CapturedOperation,
  CapturedQuery,
  CapturedTransaction,
  CaptureOptions,
} from './capture/types.ts';
export type { Count } from './input/count.ts';
export { configure, type Settings, type Strategy } from './input/settings.ts';
export { matchers } from './matchers/matchers.ts';
export type {
  CacheFilter,
  ComputedColumns,
  ConstantOptions,
  LoadOptions,
  QueryFilter,
  QueryMatchers,
  RepeatOptions,
  RowAttributes,
  RowDescription,
  RowOptions,
  RowScope,
  RowsOptions,
  TableCounts,
  TableOptions,
  TransactionOptions,
} from './matchers/types.ts';
export type { DatabaseHandle, Row } from './rows/database.ts';

import { type AnyFunction, withOrigin } from '@acme/call-sites';
import { activeContext, QuerySpan } from '@acme/core';
import type { Driver } from '../loading/library.ts';

/** Makes a query's span as the app calls `wrapper`, which can be long before the query runs. */
export function askQuery(driver: Driver, text: string, values: unknown, wrapper: AnyFunction): QuerySpan {
  const span = new QuerySpan(driver.name, driver.dialect, text, activeContext());
  span.values = values;
  span.reader = driver.connections;
  return withOrigin(span, wrapper);
}

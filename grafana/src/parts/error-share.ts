import { type Read, ratio } from '../influxql.ts';

/** Its query needs `missingIsZero`. */
export function errorShare(read: Read<'count' | 'status_5xx' | 'status.failed_below_500'>): string {
  return ratio(`(${read('status_5xx')} + ${read('status.failed_below_500')})`, read('count'));
}

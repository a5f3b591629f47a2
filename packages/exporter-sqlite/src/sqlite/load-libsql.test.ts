import { createRequire } from 'node:module';
import { expect, test, vi } from 'vitest';
import { createSqliteWriter } from '../index.ts';
import { loadLibsql } from './load-libsql.ts';

const isLoaded = (): boolean =>
  Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes('libsql'));

test('libsql loads at first use, without a diagnostic report of the app', () => {
  const getReport = vi.spyOn(process.report, 'getReport');
  createSqliteWriter({ directory: 'unused', warn: () => {} }).flushSync();
  expect(isLoaded()).toBe(false);
  loadLibsql();
  expect(isLoaded()).toBe(true);
  expect(getReport).not.toHaveBeenCalled();
  expect(process.report.getReport).toBe(getReport);
});

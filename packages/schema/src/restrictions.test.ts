import { afterEach, expect, test, vi } from 'vitest';
import { adviceOnLoading, adviceOnWriting } from './restrictions.ts';

afterEach(() => vi.restoreAllMocks());

test('a read-only file system is not blamed on permissions', () => {
  expect(adviceOnWriting('/data', { code: 'EROFS' })).toMatch(/^The file system is read-only.*ACME_OTEL_DIR/);
  expect(adviceOnWriting('/data', { code: 'ENOSPC' })).toMatch(/free space/);
});

test('a package that cannot be loaded is blamed on a restriction only when there is one', () => {
  expect(adviceOnLoading({ code: 'MODULE_NOT_FOUND' })).toBeUndefined();
  expect(adviceOnLoading({ code: 'ERR_ACCESS_DENIED' })).toContain('--allow-fs-read');
  vi.spyOn(process, 'geteuid').mockReturnValue(4321);
  expect(adviceOnLoading({ code: 'MODULE_NOT_FOUND' })).toMatch(/user 4321.*node_modules/);
});

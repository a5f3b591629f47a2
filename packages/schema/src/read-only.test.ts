import { expect, test, vi } from 'vitest';
import { prepareDataDirectory } from './data-directory.ts';

// What Node does on a read-only mount, which a test cannot make without privileges.
vi.mock('node:fs', () => {
  const failWith = (code: string) => (path: string) => {
    throw Object.assign(new Error(`${code} ${path}`), { code });
  };
  return {
    constants: { W_OK: 2 },
    existsSync: (path: string) => path === '/app',
    mkdirSync: failWith('ENOENT'),
    accessSync: failWith('EROFS'),
  };
});

test('a folder that a read-only file system refuses is reported with that cause', () => {
  expect(() => prepareDataDirectory('/app/var/.acme-otel')).toThrow('EROFS /app');
});

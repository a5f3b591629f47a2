import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { warn } from '@acme/core';

const ROUTE_FILE = /^(.*?[\\/]server)[\\/](?:app|pages)[\\/].*\.js$/;

let isChecked = false;

/** Turbopack's standalone output has a map for each route's file, but none for the chunks that hold the code. */
function hasMaps(routeFile: string, serverDirectory: string): boolean {
  const chunks = join(serverDirectory, 'chunks');
  const names = existsSync(chunks) ? readdirSync(chunks).filter((name) => name.includes('.js')) : [];
  return (
    existsSync(`${routeFile}.map`) && (names.length === 0 || names.some((name) => name.endsWith('.map')))
  );
}

/** Says once how to get maps, if the build that has this file of a route has none. */
export function checkSourceMaps(routeFile = ''): void {
  const [, serverDirectory] = (!isChecked && ROUTE_FILE.exec(routeFile)) || [];
  if (!serverDirectory) return;
  isChecked = true;
  if (process.env.NODE_ENV !== 'production' || hasMaps(routeFile, serverDirectory)) return;
  warn(
    'next-source-maps',
    'This Next.js build has no source maps for the server, so call sites are lines of its chunks. Set experimental.serverSourceMaps: true in next.config and build again. With standalone output, also copy .next/server into .next/standalone/.next.',
  );
}

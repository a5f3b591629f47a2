// Judges call sites by a list of its own, so that the product does not mark its own work.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';

const inPackages = (names: string) => new RegExp(`node_modules/(${names.replaceAll(' ', '|')})/`);

const USELESS_FILES: Record<string, RegExp[]> = {
  driver: [inPackages('pg pg-protocol pg-cursor pg-query-stream')],
  pool: [inPackages('pg-pool tarn')],
  builder: [inPackages('knex typeorm'), /@strapi\/database\/\w+\/query\/query-builder\./],
  'pass-through': [
    /^node:/,
    inPackages('koa koa-[^/]+ @koa/[^/]+ express router body-parser raw-body cors cookie-session'),
    inPackages('graphql @graphql-tools/[^/]+ @apollo/server @as-integrations/[^/]+ @nestjs/[^/]+ nexus'),
    inPackages('rxjs dataloader lodash p-map tslib @opentelemetry/[^/]+ @acme/[^/]+'),
    /@strapi\/database\/\w+\/transaction-context\./,
    /@strapi\/utils\/\w+\/async\./,
    /@vendure\/core\/\w+\/(connection\/transaction-wrapper|api\/middleware\/[\w-]+-interceptor)\./,
  ],
};
const PASSES_ON = /\bnext(\.handle)?\(\)/;

/** A package's TypeScript is often published only inside its source maps. */
function readSource(path: string): string {
  if (existsSync(path)) return readFileSync(path, 'utf8');
  const mapPath = path.replace(/(.*)\/src\/(.*)\.ts$/, '$1/dist/$2.js.map');
  if (!existsSync(mapPath)) return '';
  const { sources, sourcesContent = [] } = JSON.parse(readFileSync(mapPath, 'utf8'));
  return sourcesContent[sources.findIndex((source: string) => basename(source) === basename(path))] ?? '';
}

/** The code at a `file:line`, or '' where it was not published. */
export function codeAt(folder: string, callSite: string): string {
  const [, file, line] = /^(.+):(\d+)$/.exec(callSite) ?? [];
  return file ? (readSource(join(folder, file)).split('\n')[Number(line) - 1]?.trim() ?? '') : '';
}

/** Why the call site is of no use, or undefined for a useful one. */
export function faultOf(folder: string, callSite: string): string | undefined {
  if (!callSite) return 'no line';
  if (PASSES_ON.test(codeAt(folder, callSite))) return 'pass-through';
  return Object.keys(USELESS_FILES).find((kind) => USELESS_FILES[kind].some((file) => file.test(callSite)));
}

/** The lines of the team's own code that are marked as N+1s. */
export function markedLines(source: string): string[] {
  return readdirSync(source, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.js'))
    .flatMap((file) =>
      readFileSync(join(source, file), 'utf8')
        .split('\n')
        .flatMap((code, index) => (code.endsWith('// N+1') ? [`${file}:${index + 1}`] : [])),
    );
}

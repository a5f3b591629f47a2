import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { types } from 'node:util';
import { isRecord } from './parsers.ts';
import type { OptionSource } from './sources.ts';

/** JavaScript first, as it may be what the TypeScript was compiled to. */
const EXTENSIONS = [
  ['js', 'mjs', 'cjs'],
  ['ts', 'mts', 'cts'],
];

export const isTypeScript = (path: string): boolean => /\.[cm]?ts$/.test(path);

export function findConfigFile(directories: readonly string[]): string | undefined {
  return EXTENSIONS.flatMap((extensions) =>
    directories.flatMap((directory) => extensions.map((each) => join(directory, `acme-otel.config.${each}`))),
  ).find((path) => existsSync(path));
}

/** The file's options, or the message that says why it has none. */
export function readConfigFile(path: string): OptionSource | string {
  if (!existsSync(path)) return `ACME_OTEL_CONFIG names ${path}, which does not exist.`;
  try {
    const loaded: unknown = createRequire(path)(path);
    const values = isRecord(loaded) && 'default' in loaded ? loaded.default : loaded;
    if (isRecord(values) && !types.isPromise(values)) return { where: `in ${basename(path)}`, values };
    return `${path} must export an object, as in: export default { service: 'shop' }.`;
  } catch (error) {
    return `${path} could not be loaded: ${describe(error, path)}.`;
  }
}

function describe(error: unknown, path: string): string {
  if (!types.isNativeError(error)) return 'it threw';
  if ('code' in error && error.code === 'ERR_REQUIRE_ASYNC_MODULE')
    return 'top-level await cannot be used in it';
  const [message = ''] = error.message.split('\n', 1);
  const language = isTypeScript(path) ? 'ts' : 'js';
  // A loader such as tsx adds the extension.
  const runsTypeScript =
    Reflect.get(process.features, 'typescript') || '.ts' in createRequire(path).extensions;
  if (
    language === 'ts' &&
    !runsTypeScript &&
    (error.name === 'SyntaxError' || /file extension/.test(message))
  ) {
    return `this Node.js (${process.versions.node}) does not run TypeScript. Use 22.18 or later, or remove the types and name it acme-otel.config.mjs`;
  }
  if (/^(?:Unexpected token 'export'|Cannot use import statement)/.test(message)) {
    return `it is CommonJS, so use require and module.exports, or name it acme-otel.config.m${language}`;
  }
  if (/^(?:module|exports|require) is not defined/.test(message)) {
    return `it is an ES module, so use import and export default, or name it acme-otel.config.c${language}`;
  }
  // These two quote the source, where a token may stand.
  if (error.name !== 'SyntaxError' && error.name !== 'ReferenceError') return message.replace(/\.$/, '');
  const line = error.stack?.split(`${basename(path)}:`)[1]?.match(/^\d+/)?.[0];
  return `it has a ${error.name}${line ? ` on line ${line}` : ''}. Run "node ${basename(path)}" to see it`;
}

import type { ConnectionReader } from '@acme/core';
import type { Dialect } from '@acme/sql';

/** A library that we instrument. */
export interface Library {
  /** Its name on npm, or `node:…`. */
  readonly name: string;
  readonly kind: 'server' | 'api' | 'driver' | 'orm' | 'cache' | 'http' | 'view' | 'job' | 'limiter';
  /** The major versions that the tests run against. */
  readonly majors: readonly number[];
  /**
   * What to do with the exports of its CommonJS files as they load, by `package/path`. Each patch declares
   * the part of the exports that it uses, so the library itself is never imported. `replace` swaps the
   * exports for others, and is there while nobody has seen them yet.
   */
  readonly files?: Readonly<Record<string, (exports: never, replace?: (exports: object) => void) => void>>;
  /**
   * The same for its ES modules, by path within the package. No hook sees these load, so we load them first,
   * and only in an app that has the library among its dependencies.
   */
  readonly esModules?: Readonly<Record<string, (exports: never) => void>>;
  /** The first major version whose `esModules` Node uses. */
  readonly esModulesSince?: number;
  /** What goes wrong when one of its files has loaded before the monitor, if anything does. */
  readonly whenLoadedFirst?: string;
  /** For what needs no file patched: Node's own modules and diagnostics channels. Called once. */
  readonly install?: () => void;
  /** It is recorded inside a bundle too, so that not having seen it load says nothing. */
  readonly worksBundled?: boolean;
  /** For the matchers' look-ups: how to run SQL on a handle, if it is this driver's and has no plain `query`. */
  runnerFor?(handle: Record<string, unknown>): ((sql: string) => unknown) | undefined;
  /** Whether a connection of this driver's is at work, so that a look-up would wait behind its query. */
  isBusy?(connection: Record<string, unknown>): boolean;
}

export interface Driver extends Library {
  readonly dialect: Dialect;
  /** Without it all its connections are taken to be open, and to lead to one database. */
  readonly connections?: ConnectionReader;
}

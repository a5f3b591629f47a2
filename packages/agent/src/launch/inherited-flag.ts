// Node looks for the flag's package from the working directory, so a child or worker in another folder
// would die of "Cannot find module". They get the flag with our file's full path.
import { createRequire, syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { WorkerOptions } from 'node:worker_threads';

export const PACKAGE = '@acme/otel-register';
const FLAG = /^(?:-r|--require|--import)$/;
const FLAG_AND_VALUE = /^(--require|--import)=(.*)$/s;
const IN_NODE_OPTIONS = /(?<=^|\s)(-r|--require|--import)(=|\s+)("[^"]*"|\S+)/g;
const RELATIVE_PATH = /^\.\.?[\\/].*register/;

/** The file that a name or path means in the working directory. */
export function resolveHere(specifier: string): string | undefined {
  try {
    return createRequire(join(process.cwd(), 'app.js')).resolve(specifier);
  } catch {
    return undefined;
  }
}

/** `entryUrl` is the file that the flag has loaded. Returns whether there was a flag to change. */
export function pinInheritedFlag(entryUrl: string): boolean {
  const entryPath = fileURLToPath(entryUrl);
  let isPinned = false;
  const pin = (flag: string, value: string): string => {
    if (value !== PACKAGE && !(RELATIVE_PATH.test(value) && resolveHere(value) === entryPath)) return value;
    isPinned = true;
    return flag === '--import' ? entryUrl : entryPath;
  };

  const { execArgv, env } = process;
  execArgv.forEach((argument, index) => {
    const previous = execArgv[index - 1] ?? '';
    execArgv[index] = FLAG.test(previous)
      ? pin(previous, argument)
      : argument.replace(FLAG_AND_VALUE, (_, flag, value) => `${flag}=${pin(flag, value)}`);
  });
  const options = env.NODE_OPTIONS?.replace(IN_NODE_OPTIONS, (whole, flag, gap, written: string) => {
    const value = written.replace(/^"|"$/g, '');
    const path = pin(flag, value);
    return path === value ? whole : `${flag}${gap}${/[\s"\\]/.test(path) ? JSON.stringify(path) : path}`;
  });
  if (options !== env.NODE_OPTIONS) env.NODE_OPTIONS = options;
  if (isPinned) pinInWorkers();
  return isPinned;
}

/** A worker inherits the flags as Node has parsed them, unless it is given its own. */
function pinInWorkers(): void {
  const startFolder = process.cwd();
  const threads = process.getBuiltinModule('node:worker_threads');
  const Pinned: typeof threads.Worker = new Proxy(threads.Worker, {
    construct(Worker, args: [unknown, WorkerOptions?], target) {
      const [file, options] = args;
      const subclass = target === Pinned ? Worker : target;
      if (options?.execArgv || process.cwd() === startFolder)
        return Reflect.construct(Worker, args, subclass);
      const start = (execArgv: string[]): object =>
        Reflect.construct(Worker, [file, { ...options, execArgv }], subclass);
      try {
        return start(process.execArgv);
      } catch (error) {
        if (Reflect.get(Object(error), 'code') !== 'ERR_WORKER_INVALID_EXEC_ARGV') throw error;
        // Flags of the whole process, such as V8's, cannot be given to a worker, and hold for it anyway.
        const refused = String(error).split(/[:,] /);
        return start(process.execArgv.filter((argument) => !refused.includes(argument)));
      }
    },
  });
  threads.Worker = Pinned;
  syncBuiltinESMExports();
}

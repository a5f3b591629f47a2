// Splits the product by who needs each file, and loads a late part only when one of its exports is first read.
// The source keeps plain imports. A late part must not count on being run for its side effects.
import { resolve } from 'node:path';
import type { Rolldown } from 'tsdown';
import { ImportGraph } from './import-graph.ts';

export interface Parts {
  /** By name, the file of each entry. `register` is the preload. */
  readonly entries: Readonly<Record<string, string>>;
  /** The entries that need little of the preload. What they share with it gets a chunk of its own. */
  readonly small: readonly string[];
  /** By name, the files through which a late part is entered. */
  readonly late: Readonly<Record<string, RegExp>>;
}

const CHUNK_IMPORT = /^(?:const ([\w$]+) = )?require\(['"]\.\/([\w+.-]+)\.cjs['"]\);\n/gm;

function loadLate(code: string, lateChunks: ReadonlySet<string>): string {
  const bindings: string[] = [];
  const declared = code.replace(CHUNK_IMPORT, (line, binding: string | undefined, chunk: string) => {
    if (!lateChunks.has(chunk)) return line;
    if (!binding) return '';
    bindings.push(binding.replaceAll('$', '\\$'));
    return `let loaded_${binding}; const late_${binding} = () => (loaded_${binding} ??= require("./${chunk}.cjs"));\n`;
  });
  if (bindings.length === 0) return declared;
  // Not a property of that name, but a spread is a use. `new` needs the call in brackets.
  const use = new RegExp(`(new )?(?<![\\w$]|[^.]\\.)(${bindings.join('|')})\\.`, 'g');
  const rewritten = declared.replace(use, (_, made, binding) =>
    made ? `new (late_${binding}()).` : `late_${binding}().`,
  );
  const [missed] = new RegExp(`(?<![\\w$])(?:${bindings.join('|')})(?![\\w$]).*`).exec(rewritten) ?? [];
  if (missed) throw new Error(`A late chunk is used in a way that the build does not know: ${missed}`);
  return rewritten;
}

export function lateChunks({ entries, small, late }: Parts): Rolldown.Plugin {
  const graph = new ImportGraph();
  const chunkOf = new Map<string, string>();
  const lateNames = new Set<string>();
  const partOf = (file: string): string | undefined =>
    Object.entries(late).find(([, pattern]) => pattern.test(file.replaceAll('\\', '/')))?.[0];

  function assignChunks(): void {
    const starts = [
      ...Object.entries(entries).map(([name, file]) => ({ name, files: [resolve(file)] })),
      ...Object.keys(late).map((name) => ({
        name,
        files: graph.files.filter((file) => partOf(file) === name),
      })),
    ];
    const users = new Map<string, string[]>();
    for (const { name, files } of starts) {
      for (const file of graph.reach(files, (each) => (partOf(each) ?? name) !== name))
        users.set(file, [...(users.get(file) ?? []), name]);
    }
    const entryFiles = Object.values(entries).map((file) => resolve(file));
    for (const [file, names] of users) {
      if (entryFiles.includes(file)) continue;
      const isLate = names.some((name) => name in late);
      if (names.includes('register')) {
        chunkOf.set(file, names.some((name) => small.includes(name)) ? 'shared' : 'monitor');
      } else if (isLate || names.length > 1) {
        chunkOf.set(file, names.join('+'));
        if (isLate) lateNames.add(names.join('+'));
      }
    }
  }

  return {
    name: 'late-chunks',
    options: (options) => ({ ...options, preserveEntrySignatures: 'allow-extension' }),
    transform: {
      filter: { id: { include: /\.ts$/, exclude: /\.d\.ts$/ } },
      async handler(code, id) {
        return (await graph.add(this, id, code)) ? { moduleSideEffects: false } : undefined;
      },
    },
    buildEnd: assignChunks,
    outputOptions: (options) => ({
      ...options,
      sanitizeFileName: false,
      codeSplitting: {
        includeDependenciesRecursively: false,
        groups: [{ name: (id) => chunkOf.get(id) ?? null }],
      },
    }),
    renderChunk(code, { name }) {
      // A late part comes with the chunks that it shares: at its first use they may be unreadable.
      const comesWith = (chunk: string): boolean =>
        name.split('+').some((part) => part in late && chunk.split('+').includes(part));
      return loadLate(code, new Set([...lateNames].filter((chunk) => !comesWith(chunk))));
    },
  };
}

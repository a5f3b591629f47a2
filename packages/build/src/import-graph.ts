// Which files a file really needs. A bundler's own graph has every file behind an `index.ts`, used or not.
import type { Rolldown } from 'tsdown';

interface Link {
  readonly file: string;
  /** The exports that are taken from it. Unset for all. */
  readonly names?: readonly string[];
}

interface SourceFile {
  readonly links: readonly Link[];
  /** For a file that only exports what others do: the link behind each name. */
  readonly passesOn: ReadonlyMap<string, Link> | undefined;
}

const nameOf = (node: { name: string } | { value: string }): string =>
  'name' in node ? node.name : node.value;

export class ImportGraph {
  readonly #files = new Map<string, SourceFile>();

  /** Reads a file, and says whether it only exports what others do. */
  async add(context: Rolldown.PluginContext, id: string, code: string): Promise<boolean> {
    const links: Link[] = [];
    const passesOn = new Map<string, Link>();
    let hasOwnCode = false;
    for (const node of context.parse(code, { lang: 'ts' }).body) {
      if (!('source' in node) || !node.source) {
        hasOwnCode = true;
        continue;
      }
      if ((node.type === 'ImportDeclaration' ? node.importKind : node.exportKind) === 'type') continue;
      const file = (await context.resolve(node.source.value, id))?.id ?? node.source.value;
      if (node.type === 'ExportAllDeclaration') {
        links.push({ file });
      } else if (node.type === 'ExportNamedDeclaration') {
        for (const { local, exported, exportKind } of node.specifiers) {
          if (exportKind !== 'type') passesOn.set(nameOf(exported), { file, names: [nameOf(local)] });
        }
      } else {
        hasOwnCode = true;
        const names = node.specifiers.flatMap((each) =>
          each.type !== 'ImportSpecifier' ? '*' : each.importKind === 'type' ? [] : nameOf(each.imported),
        );
        links.push(node.specifiers.length === 0 || names.includes('*') ? { file } : { file, names });
      }
    }
    this.#files.set(
      id,
      hasOwnCode ? { links: [...links, ...passesOn.values()], passesOn: undefined } : { links, passesOn },
    );
    return !hasOwnCode;
  }

  get files(): string[] {
    return [...this.#files.keys()];
  }

  /** The files with code that `start` needs, itself included. It does not enter those for which `isApart` holds. */
  reach(start: readonly string[], isApart: (file: string) => boolean): Set<string> {
    const found = new Set<string>();
    const follow = ({ file, names }: Link): void => {
      const source = this.#files.get(file);
      if (!source || found.has(file) || isApart(file) || names?.length === 0) return;
      const { links, passesOn } = source;
      if (!passesOn) found.add(file);
      const behind = (name: string): Link[] => {
        const link = passesOn?.get(name);
        return link ? [link] : links.map((star) => ({ file: star.file, names: [name] }));
      };
      const next = passesOn && names ? names.flatMap(behind) : [...links, ...(passesOn?.values() ?? [])];
      for (const link of next) follow(link);
    };
    for (const file of start) follow({ file });
    return found;
  }
}

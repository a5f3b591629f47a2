// Node's own parser keeps a BOM in the first name, and cannot read what PowerShell and Notepad save.

/** `export`, cmd's `set` and PowerShell's `$env:` may stand before a name. */
const ASSIGNMENT =
  /^[^\S\n]*(?:(?:export|set)[^\S\n]+|\$env:)?([A-Za-z_][\w.-]*)[^\S\n]*(?:=|:(?=\s))[^\S\n]*(?:(?:"((?:\\.|[^"\\])*)"|'([^']*)'|`([^`]*)`)[^\S\n]*(?:#.*)?$|([^#\n]*))/gim;
const REFERENCE = /\$\{(\w+)(?::?-([^}]*))?\}/g;

function decode(bytes: Buffer): string {
  const hasMark = (mark: number): boolean => bytes.length > 1 && bytes.readUInt16BE() === mark;
  if (hasMark(0xfffe) || (bytes[0] !== 0 && bytes[1] === 0)) return new TextDecoder('utf-16le').decode(bytes);
  if (hasMark(0xfeff) || bytes[0] === 0) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return bytes.toString('latin1');
  }
}

/** The variables of a `.env` file. `${NAME}` is taken from `known` or an earlier line, except in single quotes. */
export function parseEnvFile(bytes: Buffer, known: NodeJS.ProcessEnv): Map<string, string> {
  const variables = new Map<string, string>();
  const expand = (value: string): string =>
    value.replace(
      REFERENCE,
      (whole, name, fallback) => known[name] ?? variables.get(name) ?? fallback ?? whole,
    );
  const text = decode(bytes).replace(/\r\n?/g, '\n');
  for (const [, name = '', double, single, backticked, bare = ''] of text.matchAll(ASSIGNMENT)) {
    variables.set(name, single ?? expand(double ?? backticked ?? bare.trim()));
  }
  return variables;
}

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const VALUE_OF = new Int8Array(128).fill(-1);
for (const [value, digit] of [...DIGITS].entries()) VALUE_OF[digit.charCodeAt(0)] = value;
const SEMICOLON = 59;

/**
 * Reads a map's mappings up to one position, all counted from 0. Node's `SourceMap` decodes and sorts them all,
 * which pays for the app's files, but not for the line or two that is wanted of a package's.
 */
export function scanMappings(
  mappings: string,
  line: number,
  column: number,
): { source: number; line: number; column: number } | undefined {
  // The generated column, and the source, line and column that it comes from.
  const at = new Int32Array(5);
  let found: ReturnType<typeof scanMappings>;
  let linesLeft = line;
  let [field, value, shift] = [0, 0, 0];
  for (let index = 0; index <= mappings.length && linesLeft >= 0; index++) {
    const code = index < mappings.length ? mappings.charCodeAt(index) : SEMICOLON;
    const digit = VALUE_OF[code] ?? -1;
    if (digit >= 0) {
      value += (digit & 31) << shift;
      shift += 5;
      if (digit & 32) continue;
      at[field] = (at[field] ?? 0) + (value & 1 ? -(value >>> 1) : value >>> 1);
      field++;
      value = 0;
      shift = 0;
      continue;
    }
    if (linesLeft === 0 && field >= 4 && (!found || (at[0] ?? 0) <= column))
      found = { source: at[1] ?? 0, line: at[2] ?? 0, column: at[3] ?? 0 };
    field = 0;
    if (code !== SEMICOLON) continue;
    linesLeft--;
    at[0] = 0;
  }
  return found;
}

const MAX_LINES = 60;
const MAX_LINE_CHARS = 300;
const MAX_DEPTH = 20;
const COSTLY_MARK = ' ◀';

export interface Line {
  readonly depth: number;
  readonly text: string;
  readonly isCostly: boolean;
}

/** An estimate, to three digits. More would be noise, and can repeat a value: `generate_series(1, $1)`. */
export function roughly(estimate: number): string {
  return Number(Math.max(1, Math.round(estimate)).toPrecision(3)).toLocaleString('en-US');
}

export function rowCount(estimate: number): string {
  return `${roughly(estimate)} ${estimate < 1.5 ? 'row' : 'rows'}`;
}

/** A name can hold line breaks. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029◀]+/gu, ' ');
}

function print({ depth, text, isCostly }: Line): string {
  const shown = text.length > MAX_LINE_CHARS ? `${text.slice(0, MAX_LINE_CHARS)}…` : text;
  return '  '.repeat(Math.min(depth, MAX_DEPTH)) + oneLine(shown) + (isCostly ? COSTLY_MARK : '');
}

/** The stored form of a plan. A long one is cut, and keeps its costly step. */
export function layOut(lines: readonly Line[]): string {
  if (lines.length <= MAX_LINES) return lines.map(print).join('\n');
  const costly = lines.slice(MAX_LINES).filter(({ isCostly }) => isCostly);
  const rest = `… ${lines.length - MAX_LINES - costly.length} more steps`;
  return [...lines.slice(0, MAX_LINES).map(print), rest, ...costly.map(print)].join('\n');
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}

export function shown(value: number, digits = 2): string {
  if (Number.isNaN(value)) return '';
  return Math.abs(value) >= 100 ? value.toFixed(0) : String(Number(value.toPrecision(digits)));
}

/** The median, with the least and the most. */
export function spread(values: readonly number[], digits = 2): string {
  if (values.length === 0 || values.some(Number.isNaN)) return '';
  const [middle, least, most] = [median(values), Math.min(...values), Math.max(...values)].map((value) =>
    shown(value, digits),
  );
  return values.length === 1 ? middle : `${middle} (${least} to ${most})`;
}

export function printTable(title: string, rows: readonly Record<string, string>[]): void {
  if (rows.length === 0) return;
  const columns = Object.keys(rows[0]).filter((column) => rows.some((row) => row[column] !== ''));
  const widths = columns.map((column) => Math.max(column.length, ...rows.map((row) => row[column].length)));
  const line = (cell: (column: string) => string) =>
    `| ${columns.map((column, index) => cell(column).padEnd(widths[index])).join(' | ')} |`;
  const rule = `|${widths.map((width) => '-'.repeat(width + 2)).join('|')}|`;
  console.log(
    ['', title, '', line((column) => column), rule, ...rows.map((row) => line((column) => row[column]))].join(
      '\n',
    ),
  );
}

export interface Verdict {
  figure: string;
  result: string;
  target: string;
  isMet: boolean;
}

export function atMost(figure: string, value: number, most: number): Verdict {
  return { figure, result: shown(value, 3), target: `at most ${most}`, isMet: value <= most };
}

/** Prints the verdicts of each app or Node, and returns whether all targets were met. */
export function printVerdicts(heading: string, groups: Record<string, Verdict[]>): boolean {
  const rows = Object.entries(groups).flatMap(([group, verdicts]) =>
    verdicts.map(({ isMet, ...cells }) => ({ [heading]: group, ...cells, met: isMet ? 'met' : 'MISSED' })),
  );
  printTable('Targets', rows);
  return rows.every(({ met }) => met === 'met');
}

import type { Plan } from '@acme/core';
import type { Row } from '@acme/instrumentation/explain';
import { type Line, layOut, oneLine, roughly, rowCount } from '../layout.ts';

const FEW_ROWS = 1000;
const ACCESS: Record<string, string> = {
  ALL: 'Table scan',
  index: 'Index scan',
  range: 'Index range',
  index_merge: 'Index merge',
  fulltext: 'Full-text search',
};
/** Anything else in `Extra` is left out, as some engines quote conditions there. */
const REMARKS =
  /Using (?:where|index condition|index|temporary|filesort|join buffer)|Impossible WHERE|No tables used|Select tables optimized away|no matching row in const table|Range checked for each record/gi;

interface Step {
  readonly query: string;
  readonly queryType: string;
  readonly table: string;
  readonly access: string;
  readonly index: string;
  readonly rows: number;
  /** How often it runs: once for each row of the tables before it. */
  readonly loops: number;
  readonly remarks: readonly string[];
}

function readSteps(rows: readonly Row[]): Step[] {
  const rowsByQuery = new Map<string, number>();
  return rows.map((row) => {
    const field = (name: string): string => String(row[name] ?? '');
    const query = field('id');
    const queryType = field('select_type');
    const joined =
      rowsByQuery.get(query) ?? (queryType.startsWith('DEPENDENT') ? (rowsByQuery.get('1') ?? 1) : 1);
    const count = Number(field('rows')) || 0;
    rowsByQuery.set(query, Math.max(1, (joined * count * (Number(field('filtered')) || 100)) / 100));
    const remarks: string[] = field('Extra').match(REMARKS) ?? [];
    const loops = remarks.includes('Using join buffer') ? 1 : joined;
    return {
      query,
      queryType,
      table: field('table'),
      access: field('type'),
      index: field('key'),
      rows: count,
      loops,
      remarks,
    };
  });
}

function lineOf({ table, access, index, rows, loops, remarks }: Step): string {
  if (table === '') return remarks.join(', ') || 'No table';
  const using = index === '' ? '' : ` using ${index}`;
  const times = loops >= 1.5 ? ` × ${roughly(loops)}` : '';
  const said = remarks.length > 0 ? `  ${remarks.join(', ')}` : '';
  return `${ACCESS[access] ?? 'Index lookup'} on ${table}${using}  (${rowCount(rows)}${times})${said}`;
}

function noteOn(step: Step | undefined, steps: readonly Step[]): string {
  if (!step || step.rows * step.loops < FEW_ROWS) {
    return 'The plan reads few rows, so the time went elsewhere, such as a lock or a function.';
  }
  const { table, access, index, rows, loops } = step;
  const reads =
    access === 'ALL' || access === 'index'
      ? `all ${rowCount(rows)} of ${table}`
      : `about ${rowCount(rows)} of ${table} through ${index}`;
  const times = loops >= 1.5 ? `, ${roughly(loops)} times` : '';
  const sorts = steps.some(({ remarks }) => remarks.includes('Using filesort'))
    ? ', and sorts the result'
    : '';
  return oneLine(`Reads ${reads}${times}${sorts}.`);
}

/** Makes a plan of the rows of MySQL's and MariaDB's `EXPLAIN`. Each table of a join stands under the one before it. */
export function describeSteps(rows: readonly Row[]): Plan {
  const steps = readSteps(rows);
  const [costly] = steps.toSorted((a, b) => b.rows * b.loops - a.rows * a.loops);
  const lines: Line[] = [];
  let depth = 0;
  steps.forEach((step, at) => {
    if (step.query !== steps[at - 1]?.query) {
      depth = at === 0 ? 0 : 1;
      const type = step.queryType.toLowerCase().replace(/^(?:simple|primary)$/, 'query');
      lines.push({ depth, text: type.charAt(0).toUpperCase() + type.slice(1), isCostly: false });
    }
    lines.push({ depth: ++depth, text: lineOf(step), isCostly: step === costly });
  });
  return { text: layOut(lines), note: noteOn(costly, steps), index: '' };
}

import { FINDING_KINDS } from '@acme/findings';
import * as column from '../panels/columns.ts';

/** A stacked chart needs more colours than the kinds have among them. */
const COLORS = ['red', 'orange', 'purple', 'blue', 'yellow', 'super-light-red', 'super-light-blue'];

export const KINDS = FINDING_KINDS.map((kind, index) => ({
  ...kind,
  color: COLORS[index % COLORS.length] ?? 'red',
}));

export function kindColumn(name: string): column.Column {
  const labels = KINDS.map(({ kind, title, color }) => [kind, { text: title, color }]);
  return column.labelled(
    column.wrapped(column.text(name, 'Kind', { widthPx: 100 })),
    Object.fromEntries(labels),
  );
}

/** A plan can come in a point of its own, which is no occurrence. */
export const OCCURRED = '"count" > 0';

import { FINDING_KINDS, type KnownKind } from '@acme/findings';
import * as column from '../panels/columns.ts';

const COLORS: Record<KnownKind['color'], string> = {
  red: 'red',
  amber: 'orange',
  blue: 'blue',
  teal: '#2aa79b',
  accent: 'purple',
  grey: '#8e939b',
};

export const KINDS = FINDING_KINDS.map((kind) => ({ ...kind, color: COLORS[kind.color] }));

export function kindColumn(name: string): column.Column {
  const widthPx = 16 + 7 * Math.max(...KINDS.map(({ title }) => title.length));
  const labels = KINDS.map(({ kind, title, color }) => [kind, { text: title, color }]);
  return column.labelled(column.text(name, 'Kind', { widthPx }), Object.fromEntries(labels));
}

/** A plan can come in a point of its own, which is no occurrence. */
export const OCCURRED = '"count" > 0';

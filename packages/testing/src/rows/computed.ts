import { callback, refuse } from '../input/options.ts';
import { UsageError } from '../input/usage-error.ts';
import { isPlain } from '../input/values.ts';
import { looseName, type Table } from './catalog.ts';
import type { Row } from './database.ts';

export interface Computed {
  /** With the computed values among its columns. */
  readonly table: Table;
  addTo(row: Row): Promise<Row>;
}

/** Reads the option `computed`, which stands in for the methods of a model. */
export function readComputed(table: Table, given: unknown = {}): Computed {
  if (!isPlain(given)) return refuse('computed', 'an object of functions by name', given);
  const functions = Object.entries(given).map(([name, value]) => {
    if (table.columns.some((column) => looseName(column.name) === looseName(name)))
      throw new UsageError(
        `"computed" has "${name}", which is a column of ${table.name}. Give it another name.`,
      );
    return { name, compute: callback(value, `computed.${name}`) };
  });
  return {
    table: { ...table, columns: [...table.columns, ...functions.map(({ name }) => ({ name, type: '' }))] },
    async addTo(row) {
      const whole = { ...row };
      for (const { name, compute } of functions) whole[name] = await compute(whole);
      return whole;
    },
  };
}

import { StoreFault } from '../faults.ts';
import type { Connection } from '../sqlite/connection.ts';
import { type Description, isDescription } from './description.ts';
import { FIRST_FIELD_CODE } from './format.ts';
import { type Layout, layOut } from './layout.ts';

// The tables `measurements` and `fields` describe all that any version has written in format 2. Rows are
// only ever added, so a code keeps its meaning.

/** An expression that changes whenever the catalog does. */
export const CATALOG_REVISION = '(SELECT max(rowid) FROM fields)';

const READ = `SELECT
  (SELECT CAST(json_group_array(json_array(code, name, tier, streams)) AS BLOB) FROM measurements),
  (SELECT CAST(json_group_array(json_array(measurement, code, name, wire, merge)) AS BLOB) FROM fields)`;
const ADD_MEASUREMENTS = `INSERT INTO measurements (code, name, tier, streams)
  SELECT value->>0, value->>1, value->>2, value->>3 FROM json_each(?)`;
const ADD_FIELDS = `INSERT INTO fields (measurement, code, name, wire, merge)
  SELECT value->>0, value->>1, value->>2, value->>3, value->>4 FROM json_each(?)`;

const garbled = (): StoreFault => new StoreFault('damaged', 'its list of fields is garbled');

function rowsIn(column: unknown): unknown[][] {
  try {
    return JSON.parse(String(column));
  } catch {
    throw garbled();
  }
}

export function readCatalog(connection: Connection): Layout[] {
  const [measurements = [], allFields = []] = connection.row(READ).map(rowsIn);
  const fieldsByMeasurement = new Map<unknown, unknown[][]>(measurements.map((row) => [row[0], []]));
  for (const row of allFields) {
    const fields = fieldsByMeasurement.get(row[0]);
    if (!fields || row[1] !== FIRST_FIELD_CODE + fields.length) throw garbled();
    fields.push(row.slice(2));
  }
  return measurements.map(([code, name, tier, streams]) => {
    const description = { name, tier, streams, fields: fieldsByMeasurement.get(code) };
    if (typeof code !== 'number' || !isDescription(description)) throw garbled();
    return layOut(2, code, description);
  });
}

/** Adds the measurements and fields that the catalog lacks, and returns all. Call inside a transaction. */
export function extendCatalog(connection: Connection, wanted: readonly Description[]): Layout[] {
  const known = readCatalog(connection);
  const newMeasurements: unknown[] = [];
  const newFields: unknown[] = [];
  let freeCode = Math.max(-1, ...known.map(({ code }) => code)) + 1;
  for (const { name, tier, streams, fields } of wanted) {
    const layout = known.find((one) => one.name === name);
    const code = layout?.code ?? freeCode++;
    if (!layout) newMeasurements.push([code, name, tier, streams]);
    const names = new Set(layout?.fields.map((field) => field.name));
    let fieldCode = FIRST_FIELD_CODE + (layout?.fields.length ?? 0);
    for (const field of fields) if (!names.has(field[0])) newFields.push([code, fieldCode++, ...field]);
  }
  if (newMeasurements.length + newFields.length === 0) return known;
  connection.run(ADD_MEASUREMENTS, [JSON.stringify(newMeasurements)]);
  connection.run(ADD_FIELDS, [JSON.stringify(newFields)]);
  return readCatalog(connection);
}

import type { Connection } from '../sqlite/connection.ts';
import { ByteWriter } from './bytes.ts';
import type { PointKey } from './point-pages.ts';

const INSERT = `INSERT OR IGNORE INTO points
  SELECT value->>0, value->>1, value->>2, value->>3, value->>4, substr(?, value->>5, value->>6) FROM json_each(?)`;

/** New rows of `points`. They go in as one, since a call into libsql costs far more than encoding a point. */
export class PointRows {
  /** Write a point's fields here, and then `add` it. */
  readonly fields = new ByteWriter();
  readonly #rows: (number | null)[][] = [];
  #start = 0;

  add(stream: number, key: PointKey, requestHash: number | null): void {
    const end = this.fields.length;
    this.#rows.push([stream, key[0], key[1], key[2], requestHash, this.#start + 1, end - this.#start]);
    this.#start = end;
  }

  /** Call once, inside a transaction. A point that is there already stays as it is. */
  insert(connection: Connection): void {
    if (this.#rows.length > 0) connection.run(INSERT, [this.fields.take(), JSON.stringify(this.#rows)]);
  }
}

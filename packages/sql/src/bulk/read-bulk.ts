import type { Scan } from '../scan/tokenize.ts';
import { ALTERNATIVES, ARRAY_FUNCTION, CASE, LIMIT, LIST, PAGING, RANGE, WRITE } from '../scan/traits.ts';
import type { Dialect, Statement } from '../statement.ts';
import { type Batch, readBatch } from './batch.ts';
import { readPage } from './page.ts';

type Bulk = Pick<Statement, 'batchSize' | 'takesArray' | 'page'>;

const ONE_ROW: Batch = { batchSize: 1, takesArray: false, hasEquality: false };

/** How a text covers many rows. It takes the tokens as scanned, before lists are collapsed. */
export function readBulk(text: string, { tokens, traits }: Scan, dialect: Dialect): Bulk {
  const mayList = (traits & (LIST | ALTERNATIVES | CASE | ARRAY_FUNCTION | RANGE)) !== 0;
  const { batchSize, takesArray, hasEquality } = mayList ? readBatch(text, tokens, dialect) : ONE_ROW;
  // PostgreSQL has no `LIMIT offset, count`.
  const limitMayPage = (traits & LIMIT) !== 0 && ((traits & WRITE) !== 0 || dialect !== 'postgresql');
  const mayPage = batchSize === 1 && (limitMayPage || (traits & (PAGING | RANGE)) !== 0);
  return { batchSize, takesArray, page: mayPage ? readPage(text, tokens, hasEquality) : undefined };
}

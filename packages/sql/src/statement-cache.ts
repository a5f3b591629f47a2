import { detachFlat } from './detach.ts';
import { SeenFilter } from './seen-filter.ts';
import type { Statement } from './statement.ts';

const MAX_BYTES = 8 * 1024 * 1024;
// Statements with inline values never stop differing, and would push out the ones that do repeat.
const MAX_BYTES_PER_FINGERPRINT = 256 * 1024;
/** Up to here every statement is kept at once, which spares a starting app a second scan of each. */
const FREE_BYTES = 2 * 1024 * 1024;
const ENTRY_OVERHEAD_BYTES = 700;
const BYTES_PER_CHAR = 2;

function sizeOf(text: string, { sql, summary, tables, foldedTables }: Statement): number {
  let chars = text.length + sql.length + summary.length;
  for (const table of tables) chars += foldedTables === tables ? table.length : 2 * table.length;
  return BYTES_PER_CHAR * chars + ENTRY_OVERHEAD_BYTES;
}

/** Statements by their text. When full it starts afresh, which keeps a hit free of bookkeeping. */
export class StatementCache {
  private readonly statements = new Map<string, Statement>();
  private readonly bytesByFingerprint = new Map<string, number>();
  private readonly seen = new SeenFilter();
  private bytes = 0;

  get(text: string): Statement | undefined {
    return this.statements.get(text);
  }

  set(text: string, statement: Statement): void {
    const { fingerprint } = statement;
    // A shape that runs only once is not worth a copy, and a flood of them would empty the cache.
    if (!this.seen.see(fingerprint) && this.bytes > FREE_BYTES) return;
    const bytes = sizeOf(text, statement);
    let fingerprintBytes = (this.bytesByFingerprint.get(fingerprint) ?? 0) + bytes;
    if (fingerprintBytes > MAX_BYTES_PER_FINGERPRINT) return;
    if (this.bytes + bytes > MAX_BYTES) {
      this.statements.clear();
      this.bytesByFingerprint.clear();
      this.bytes = 0;
      fingerprintBytes = bytes;
    }
    this.statements.set(detachFlat(text), statement);
    this.bytesByFingerprint.set(fingerprint, fingerprintBytes);
    this.bytes += bytes;
  }
}

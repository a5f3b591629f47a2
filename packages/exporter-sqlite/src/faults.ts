import { FORMAT_VERSION } from '@acme/schema';

export type FaultKind = 'locked' | 'damaged' | 'newer' | 'no-engine' | 'unavailable';

/** A fault that this package found, where SQLite itself has no complaint. */
export class StoreFault extends Error {
  readonly kind: FaultKind;

  constructor(kind: FaultKind, message: string) {
    super(message);
    this.kind = kind;
  }
}

const KINDS_BY_SQLITE_CODE: ReadonlyMap<number, FaultKind> = new Map([
  [5, 'locked'], // BUSY
  [6, 'locked'], // LOCKED
  [15, 'locked'], // PROTOCOL: a race for the log's locks was lost too often
  [11, 'damaged'], // CORRUPT
  [26, 'damaged'], // NOTADB
]);

/** What SQLite says, under its generic code, when the damage is in the header or a table's definition. */
const DAMAGED_DEFINITION =
  /^(no such (table|column|index)|unsupported file format|JSON cannot hold|table \w+ has )/;

export function faultKindOf(error: unknown): FaultKind {
  if (error instanceof StoreFault) return error.kind;
  // `rawCode` is libsql's, and `errcode` is Node's.
  const { rawCode, errcode, message }: Record<string, unknown> = Object(error);
  const code = rawCode ?? errcode;
  // Node refuses to read an integer that no writer of ours stores.
  if (typeof code !== 'number') return hasCode(error, 'ERR_OUT_OF_RANGE') ? 'damaged' : 'unavailable';
  if (DAMAGED_DEFINITION.test(String(message))) return 'damaged';
  return KINDS_BY_SQLITE_CODE.get(code & 0xff) ?? 'unavailable';
}

export function causeOf(error: unknown): string {
  if (hasCode(error, 'ERR_ACCESS_DENIED')) return "Node's permission model forbids it";
  const [firstLine = ''] = (error instanceof Error ? error.message : String(error)).split('\n');
  return firstLine.startsWith('ConnectionFailed') ? 'the file cannot be opened' : firstLine;
}

export function hasCode(error: unknown, code: string): boolean {
  // Not `instanceof Error`: under Jest, Node's own errors come from another realm.
  return typeof error === 'object' && error !== null && 'code' in error && error.code === code;
}

export function newerFormat(file: string, version: number): StoreFault {
  return new StoreFault(
    'newer',
    `The embedded store ${file} has format ${version}, and this version of @acme/otel-register knows ` +
      `format ${FORMAT_VERSION}. Upgrade the package, or set ACME_OTEL_DIR to another folder.`,
  );
}

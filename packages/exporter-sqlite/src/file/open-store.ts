import { accessSync, constants, existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { FORMAT_VERSION } from '@acme/schema';
import { newerFormat, StoreFault } from '../faults.ts';
import { APPLICATION_ID, FORMAT_1_TABLES, FORMAT_2_TABLES, type Format } from '../format/format.ts';
import { Connection } from '../sqlite/connection.ts';
import { restrictToOwner } from './store-file.ts';

/**
 * With `synchronous = OFF` neither a commit nor a checkpoint waits for the disk, which would stall the
 * app. A crash of the process is still safe. A short log keeps each checkpoint short.
 */
const WRITER_SETTINGS = `
  PRAGMA synchronous = OFF;
  PRAGMA wal_autocheckpoint = 200;
  PRAGMA journal_size_limit = 2097152;
  PRAGMA cache_size = -1024;
  PRAGMA temp_store = MEMORY;
`;

/** The format that the file's header states; none for an empty file. Throws if it is newer, or no store. */
export function formatOf(connection: Connection, file: string): Format | undefined {
  const [applicationId, version, schemaChanges] = connection.row(
    'SELECT * FROM pragma_application_id, pragma_user_version, pragma_schema_version',
  );
  if (typeof version === 'number' && version > FORMAT_VERSION) throw newerFormat(file, version);
  if (applicationId === APPLICATION_ID && (version === 1 || version === 2)) return version;
  if (applicationId === 0 && connection.integer('SELECT count(*) FROM sqlite_schema') === 0) return undefined;
  // Another writer made the tables between the two queries above.
  if (connection.integer('SELECT * FROM pragma_schema_version') !== schemaChanges) {
    return formatOf(connection, file);
  }
  throw new StoreFault('damaged', 'it is not a store of @acme/otel-register');
}

/** A file that states format 1 has them once a writer of format 2 has been there. */
export function hasFormatTwoTables(connection: Connection): boolean {
  return connection.integer("SELECT count(*) FROM sqlite_schema WHERE name = 'measurements'") === 1;
}

export function openForWriting(file: string): Connection {
  // SQLite would quietly open it read-only, and say less about why.
  accessSync(file, constants.R_OK | constants.W_OK);
  const connection = new Connection(file, 'mode=rw');
  try {
    const format = formatOf(connection, file);
    restrictToOwner(file);
    connection.exec(WRITER_SETTINGS);
    if (format === undefined) connection.exec('PRAGMA auto_vacuum = INCREMENTAL');
    connection.exec('PRAGMA journal_mode = WAL');
    if (format !== 2) connection.transaction(() => addTables(connection, file));
    return connection;
  } catch (error) {
    connection.close();
    throw error;
  }
}

function addTables(connection: Connection, file: string): void {
  const format = formatOf(connection, file);
  if (format === 1 && !hasFormatTwoTables(connection)) connection.exec(FORMAT_2_TABLES);
  if (format !== undefined) return;
  connection.exec(`
    ${FORMAT_1_TABLES}
    ${FORMAT_2_TABLES}
    PRAGMA application_id = ${APPLICATION_ID};
    PRAGMA user_version = ${FORMAT_VERSION};
  `);
}

/** SQLite cannot make its log files in a read-only folder. With no log there, the file alone is the store. */
export function isFrozen(file: string): boolean {
  if (existsSync(`${file}-wal`)) return false;
  try {
    accessSync(dirname(file), constants.W_OK);
    return false;
  } catch {
    return true;
  }
}

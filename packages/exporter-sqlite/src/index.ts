export { checkSqlite } from './read/check.ts';
export { createSqliteReader } from './read/reader.ts';
export { createSqliteWriter, type SqliteWriterOptions } from './write/writer.ts';

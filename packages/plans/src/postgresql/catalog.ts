import type { OwnConnection } from '@acme/instrumentation/explain';
import { jsonIn, type PlanNode } from './tree.ts';

const MAX_TABLES = 100;

export interface Column {
  /** As it is written in SQL. */
  readonly quoted: string;
  /** Whether a B-tree takes its type, and its values are short enough for one. */
  readonly isIndexable: boolean;
  readonly isText: boolean;
  /** The number of distinct values, or below 0 their share of the rows. */
  readonly distinct: number | null;
  /** How closely the order of its values follows that of the rows on disk, from -1 to 1. */
  readonly correlation: number | null;
}

export interface Table {
  readonly schema: string;
  readonly name: string;
  /** With its schema, as it is written in SQL. */
  readonly quoted: string;
  /** The name of the table of which it is a partition. */
  readonly partitionOf: string | null;
  readonly takesIndex: boolean;
  readonly hasStatistics: boolean;
  readonly rows: number;
  readonly pages: number;
  readonly columns: readonly Column[];
  /** The keys of each B-tree or hash index that covers all rows, also of one that is still being built. */
  readonly indexes: readonly (readonly string[])[];
}

export interface Catalog {
  readonly tables: readonly Table[];
  /** The quoted schema of the HypoPG extension, where it is installed. */
  readonly hypopg: string | null;
  readonly randomPageCost: number;
}

const QUERY = `
  SELECT json_build_object(
    'hypopg', (SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'hypopg'),
    'randomPageCost', current_setting('random_page_cost')::float8,
    'tables', coalesce(json_agg(json_build_object(
      'schema', n.nspname,
      'name', c.relname,
      'quoted', format('%I.%I', n.nspname, c.relname),
      'partitionOf', (SELECT relname FROM pg_class WHERE c.relispartition AND oid = pg_partition_root(c.oid)),
      'takesIndex', c.relkind IN ('r', 'm') AND NOT c.relispartition AND n.nspname !~ '^(pg_|information_schema$)',
      'hasStatistics', c.reltuples > 0,
      'rows', greatest(c.reltuples, 0) / greatest(c.relpages, 1) * size.pages,
      'pages', size.pages,
      'columns', (
        SELECT coalesce(json_agg(json_build_object(
          'quoted', quote_ident(a.attname),
          'isIndexable', (t.typcategory IN ('B', 'D', 'E', 'I', 'N', 'S', 'T') OR t.typname IN ('uuid', 'bytea'))
            AND coalesce(s.avg_width, 0) < 500,
          'isText', t.typname IN ('text', 'varchar'),
          'distinct', s.n_distinct,
          'correlation', s.correlation)), '[]')
        FROM pg_attribute a
        JOIN pg_type t ON t.oid = a.atttypid
        LEFT JOIN pg_stats s
          ON s.schemaname = n.nspname AND s.tablename = c.relname AND s.attname = a.attname AND NOT s.inherited
        WHERE a.attrelid = c.oid AND a.attnum > 0),
      'indexes', (
        SELECT coalesce(json_agg((
          SELECT json_agg(pg_get_indexdef(i.indexrelid, k, true) ORDER BY k) FROM generate_series(1, i.indnkeyatts) k
        )), '[]')
        FROM pg_index i
        JOIN pg_class x ON x.oid = i.indexrelid
        JOIN pg_am m ON m.oid = x.relam
        WHERE i.indrelid = c.oid AND i.indpred IS NULL AND m.amname IN ('btree', 'hash'))
    )), '[]'))::text
  FROM json_to_recordset($1::text::json) AS wanted (schema name, name name)
  JOIN pg_namespace n ON n.nspname = wanted.schema
  JOIN pg_class c ON c.relnamespace = n.oid AND c.relname = wanted.name,
  LATERAL (SELECT pg_relation_size(c.oid) / current_setting('block_size')::int AS pages) size`;

/** What the database knows of the tables that a plan reads. */
export async function readCatalog(connection: OwnConnection, root: PlanNode): Promise<Catalog> {
  const scans = root.all().filter(({ isScan }) => isScan);
  const names = scans
    .toSorted((a, b) => b.ownCost - a.ownCost)
    .map((node) => JSON.stringify({ schema: node.text('Schema'), name: node.text('Relation Name') }));
  const wanted = [...new Set(names)].slice(0, MAX_TABLES);
  return Object(jsonIn(await connection.query(QUERY, [`[${wanted.join()}]`])));
}

export function tableOf({ tables }: Catalog, node: PlanNode): Table | undefined {
  return tables.find(
    ({ schema, name }) => schema === node.text('Schema') && name === node.text('Relation Name'),
  );
}

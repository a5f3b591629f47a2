import type { Dialect } from '../statement.ts';
import { wordSet } from '../word-set.ts';
import type { TableName } from './table-name.ts';

const MIGRATION_TABLES = wordSet(`
  _prisma_migrations __drizzle_migrations knex_migrations knex_migrations_lock sequelizemeta sequelizedata
  migrations typeorm_metadata kysely_migration kysely_migration_lock pgmigrations schema_migrations`);

/** Graphile Worker's, which only its polls name. An app adds jobs through functions. */
const QUEUE_TABLES = wordSet('_private_jobs _private_job_queues _private_tasks _private_known_crontabs');

const CATALOG_SCHEMAS: Record<Dialect, ReadonlySet<string>> = {
  postgresql: wordSet('information_schema pg_catalog'),
  mysql: wordSet('information_schema mysql performance_schema sys'),
  sqlite: wordSet('information_schema'),
};

// Listed one by one, because an app is free to call a table pg_jobs.
const POSTGRESQL_CATALOG = wordSet(`
  pg_aggregate pg_am pg_attrdef pg_attribute pg_auth_members pg_authid pg_available_extensions pg_cast pg_class
  pg_collation pg_constraint pg_cursors pg_database pg_depend pg_description pg_enum pg_event_trigger
  pg_extension pg_foreign_server pg_foreign_table pg_index pg_indexes pg_inherits pg_language pg_locks
  pg_matviews pg_namespace pg_opclass pg_operator pg_partitioned_table pg_policies pg_policy
  pg_prepared_statements pg_prepared_xacts pg_proc pg_publication pg_publication_tables pg_range
  pg_replication_slots pg_rewrite pg_roles pg_rules pg_sequence pg_sequences pg_settings pg_shadow
  pg_shdescription pg_stat_activity pg_stat_all_indexes pg_stat_all_tables pg_stat_database pg_stat_replication
  pg_stat_statements pg_stat_user_indexes pg_stat_user_tables pg_statio_all_tables pg_statio_user_tables
  pg_statistic pg_stats pg_subscription pg_tables pg_tablespace pg_timezone_names pg_trigger pg_type pg_user
  pg_views`);

const SQLITE_CATALOG = wordSet(`
  sqlite_master sqlite_schema sqlite_sequence sqlite_stat1 sqlite_stat4 sqlite_temp_master sqlite_temp_schema
  pragma_database_list pragma_table_list`);

/** Whether a table belongs to the database's catalog, a migration tool or a job queue. */
export function isHousekeepingTable(table: TableName, dialect: Dialect): boolean {
  const name = table.name.toLowerCase();
  if (MIGRATION_TABLES.has(name) || QUEUE_TABLES.has(name) || SQLITE_CATALOG.has(name)) return true;
  if (table.schema === undefined) return POSTGRESQL_CATALOG.has(name);
  return CATALOG_SCHEMAS[dialect].has(table.schema.toLowerCase());
}

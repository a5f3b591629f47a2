import type { OwnConnection, SchemaChoice } from '@acme/instrumentation/explain';

const NAMES = String.raw`(?:[\w$\s,]|"[^"]*"|'[^'\\]*')+`;
const SET = new RegExp(
  String.raw`\bSET\s+(?:(?:SESSION|LOCAL)\s+)?(?:"?search_path"?\s*(?:TO\b|=)|SCHEMA\b)(${NAMES})(?:;|$)`,
  'i',
);
const SET_CONFIG = /\bset_config\(\s*'search_path'\s*,\s*(?:'([^'\\]*)'|\$(\d+))/i;

/** Looks for tables where the app's connection did, for this transaction only. */
export async function copySearchPath(
  connection: OwnConnection,
  { text, values }: SchemaChoice,
): Promise<void> {
  const [, names] = SET.exec(text) ?? [];
  const [, literal, position] = SET_CONFIG.exec(text) ?? [];
  const path = literal ?? (Array.isArray(values) ? values[Number(position) - 1] : undefined);
  if (names !== undefined) await connection.query(`SET LOCAL search_path TO ${names}`);
  else if (typeof path === 'string')
    await connection.query("SELECT set_config('search_path', $1, true)", [path]);
}

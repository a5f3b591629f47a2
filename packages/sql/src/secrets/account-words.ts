import { anyWord } from '../scan/words.ts';

/** The options of `CREATE ROLE`, `ALTER USER` and their kin, in all dialects. */
export const isAccountWord = anyWord(`
  account add admin all and as attribute authentication bypassrls by challenge_response cipher comment connection
  createdb createrole createuser current current_role current_user database day default discard drop encrypted except
  exists expire factor failed_login_attempts finish for from grant group history identified if in inherit initial initiate
  interval issuer limit lock login max_connections_per_hour max_queries_per_hour max_statement_time
  max_updates_per_hour max_user_connections modify never nobypassrls nocreatedb nocreaterole nocreateuser noinherit
  nologin none noreplication nosuperuser not null old option optional or password password_lock_time random
  registration rename replace replication require reset retain reuse role session_user set ssl subject superuser
  sysid to unbounded unencrypted unlock unregister until user using valid via with x509`);

/** After these, an account statement names an account, a database or a plugin. */
export const precedesName = anyWord('admin database except exists group or role to user via');

/** MySQL's `PASSWORD EXPIRE` and the like are followed by no secret. */
export const isPasswordPolicy = anyWord('expire history null require reuse');

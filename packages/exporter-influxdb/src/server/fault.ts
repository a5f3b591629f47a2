import { StoreError } from '@acme/schema';
import { authorization, type Generation, type InfluxConnection } from './connection.ts';
import { member, parseJson } from './json.ts';
import type { Answer } from './transport.ts';

const MAX_RETRY_AFTER_MS = 3_600_000;
const MAX_QUOTED_LENGTH = 200;

type FaultKind = 'unavailable' | 'credentials' | 'bucket' | 'org' | 'url' | 'query';

/** Why a server did not do what was asked. The message names the setting to look at. */
export class Fault extends StoreError {
  readonly kind: FaultKind;
  readonly retryAfterMs: number;

  constructor(kind: FaultKind, message: string, retryAfterMs = 0) {
    super(message);
    this.kind = kind;
    this.retryAfterMs = retryAfterMs;
  }
}

/** The error text of an answer in one of InfluxDB's JSON forms. */
export function serverMessage({ body }: Answer): string | undefined {
  const json = parseJson(body);
  const message = member(json, 'message') ?? member(json, 'error');
  return typeof message === 'string' ? message : undefined;
}

/** A server's words, fit to print: one short line, without the credentials it may have echoed. */
export function quotable(text: string, connection: InfluxConnection): string {
  const basic = authorization(connection, 1)?.split(' ')[1];
  let safe = text;
  for (const secret of [basic, connection.token, connection.password]) {
    if (secret) safe = safe.replaceAll(secret, '***');
  }
  return safe
    .slice(0, MAX_QUOTED_LENGTH)
    .replace(/[\p{Cc}\s]+/gu, ' ')
    .trim();
}

function retryAfterMs({ headers }: Answer): number {
  const value = String(headers['retry-after']);
  // A date is measured against the server's own clock, since ours may be wrong.
  const delayMs = /^\d+$/.test(value)
    ? Number(value) * 1000
    : Date.parse(value) - Date.parse(String(headers.date));
  return delayMs > 0 ? Math.min(delayMs, MAX_RETRY_AFTER_MS) : 0;
}

function credentialsFault(status: number, connection: InfluxConnection, generation: Generation): Fault {
  const { url, bucket, token, username } = connection;
  const usesPassword = generation === 1 ? username || !token?.includes(':') : username && !token;
  const refused = usesPassword ? 'INFLUX_USERNAME and INFLUX_PASSWORD were' : 'INFLUX_TOKEN was';
  const need = status === 403 ? ` Access to "${bucket}" is needed.` : '';
  return new Fault('credentials', `${refused} refused by ${url} (${status}).${need}`);
}

/** Explains an answer that was not the one hoped for. */
export function faultOf(answer: Answer, connection: InfluxConnection, generation: Generation): Fault {
  const { url, org, bucket } = connection;
  const { status } = answer;
  if (status === 0) {
    const reason = quotable(answer.body, connection);
    if (answer.advice) {
      return new Fault('unavailable', `The InfluxDB client cannot be loaded (${reason}). ${answer.advice}.`);
    }
    if (reason === 'ERR_ACCESS_DENIED') {
      return new Fault(
        'unavailable',
        `This process may not connect to InfluxDB at ${url}. Start Node with --allow-net.`,
      );
    }
    const advice = /CERT|SELF_SIGNED|SIGNATURE/.test(reason)
      ? 'Check INFLUX_URL, or name a private certificate authority in NODE_EXTRA_CA_CERTS.'
      : 'Check INFLUX_URL and that the server is running.';
    return new Fault('unavailable', `InfluxDB at ${url} cannot be reached (${reason}). ${advice}`);
  }
  if (status === 401 || status === 403) return credentialsFault(status, connection, generation);

  const message = serverMessage(answer);
  const detail = message ? `${status}: ${quotable(message, connection)}` : status;
  if (status >= 500 || status === 429 || status === 408) {
    const text = `InfluxDB at ${url} is failing or overloaded (${detail}). Check the server's log.`;
    return new Fault('unavailable', text, retryAfterMs(answer));
  }
  if (message && /^(?!.*bucket ").*\borg/i.test(message)) {
    return new Fault('org', `INFLUX_ORG "${org}" is not known to ${url} (${detail}).`);
  }
  if (message && /bucket|database|\bdb\b/i.test(message)) {
    const text = `INFLUX_BUCKET "${bucket}" cannot be used at ${url} (${detail}). Create it, or name another.`;
    return new Fault('bucket', text);
  }
  const advice =
    status >= 300 && status < 400 ? 'Use the address it redirects to.' : 'Check its scheme, port and path.';
  return new Fault('url', `INFLUX_URL ${url} does not answer as InfluxDB does (${detail}). ${advice}`);
}

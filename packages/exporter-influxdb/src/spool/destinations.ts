import { existsSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { shortHash } from '../protocol/short-hash.ts';
import type { InfluxConnection } from '../server/connection.ts';
import { member, parseJson } from '../server/json.ts';
import { writePrivateFileSync } from './private-file.ts';

type Outcome = 'accepted' | 'failed';

/** A destination other than ours whose last write failed. */
export interface FailedDestination {
  readonly description: string;
  /** It never took a point, and shares its URL or its bucket with ours. */
  readonly looksMistyped: boolean;
}

/** Remembers how writes to each URL, org and bucket went, to tell a corrected setting from another server. */
export class Destinations {
  readonly ours: string;
  readonly #folder: string;
  readonly #address: Pick<InfluxConnection, 'url' | 'org' | 'bucket'>;
  #lastOutcome: Outcome | undefined;

  constructor(spoolDirectory: string, { url, org, bucket }: InfluxConnection) {
    this.ours = shortHash(JSON.stringify([url, org, bucket]));
    this.#folder = join(dirname(spoolDirectory), 'destinations');
    this.#address = { url, org, bucket };
  }

  /** Touches the disk only when the outcome changes. */
  record(outcome: Outcome): void {
    if (outcome === this.#lastOutcome) return;
    this.#lastOutcome = outcome;
    const path = this.#path(this.ours, outcome);
    try {
      if (!existsSync(path)) writePrivateFileSync(path, JSON.stringify(this.#address));
      if (outcome === 'accepted') rmSync(this.#path(this.ours, 'failed'), { force: true });
    } catch {
      // The spool reports a disk that cannot be written.
    }
  }

  failed(destination: string): FailedDestination | undefined {
    try {
      const address = parseJson(readFileSync(this.#path(destination, 'failed'), 'utf8'));
      const [url, bucket] = [member(address, 'url'), member(address, 'bucket')];
      if (typeof url !== 'string' || typeof bucket !== 'string') return undefined;
      const resemblesOurs = url === this.#address.url || bucket === this.#address.bucket;
      return {
        description: `${url}, bucket ${bucket}`,
        looksMistyped: resemblesOurs && !existsSync(this.#path(destination, 'accepted')),
      };
    } catch {
      return undefined;
    }
  }

  #path(destination: string, outcome: Outcome): string {
    return join(this.#folder, `${destination}.${outcome}`);
  }
}

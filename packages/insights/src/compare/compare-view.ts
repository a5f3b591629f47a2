import type { StoreReader } from '@acme/schema';
import type { ViewQuery } from '../view-query.ts';
import { type AppVersion, chooseVersions, loadAppVersions, VersionError } from './app-versions.ts';
import { type Comparison, compareSides, suspectLocations } from './comparison.ts';
import { loadOutline } from './version-side.ts';

export interface CompareView {
  /** What base and head can be set to, oldest first. */
  choices: string[];
  comparison: Comparison | null;
  /** The environments that the two versions ran in. */
  envs: string[];
  /** Why there is no comparison, or `''`. */
  obstacle: string;
}

/** `query.head` against `query.base`, which are by default the last two versions. */
export async function loadCompareView(reader: StoreReader, query: ViewQuery): Promise<CompareView> {
  const versions = await loadAppVersions(reader, query);
  const choices = [...new Set(versions.map(({ version }) => version))];
  let chosen: AppVersion[];
  try {
    chosen = chooseVersions(versions, [query.base, query.head]);
  } catch (error) {
    if (error instanceof VersionError)
      return { choices, comparison: null, envs: [], obstacle: error.message };
    throw error;
  }
  const envs = [...new Set(chosen.flatMap((version) => version.envs))];
  const [base, head] = await Promise.all(chosen.map((version) => loadOutline(reader, query, version)));
  if (!base || !head) throw new Error('Two versions were asked for, and fewer were chosen.');
  const suspects = suspectLocations(base.side, head.side);
  const sides = await Promise.all([base.fillIn(suspects), head.fillIn(suspects)]);
  return { choices, comparison: compareSides(...sides), envs, obstacle: '' };
}

import { loadCompareView } from './compare/compare-view.ts';
import { loadFindingView } from './finding-view.ts';
import { loadFindingsView } from './findings-view.ts';
import { loadJobsView } from './operations.ts';
import { loadOverviewView } from './overview.ts';
import { loadQueriesView } from './queries.ts';
import { loadQueryView } from './query.ts';
import { loadRequestView } from './request.ts';
import { loadRouteView } from './route.ts';
import { loadRuntimeView } from './runtime.ts';

/**
 * Each view's data, as `(reader, query) => Promise<JSON>`. `route` is about `query.location`, `query` about
 * `query.fingerprint`, `finding` about both and `query.kind`, and `request` about `query.requestId`.
 */
export const VIEW_LOADERS = {
  overview: loadOverviewView,
  route: loadRouteView,
  queries: loadQueriesView,
  query: loadQueryView,
  findings: loadFindingsView,
  finding: loadFindingView,
  compare: loadCompareView,
  request: loadRequestView,
  jobs: loadJobsView,
  runtime: loadRuntimeView,
};

export type ViewName = keyof typeof VIEW_LOADERS;

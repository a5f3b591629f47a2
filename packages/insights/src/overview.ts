import type { StoreReader } from '@acme/schema';
import { type ErrorRow, loadErrors } from './errors.ts';
import { type FindingRow, loadFindings } from './findings.ts';
import {
  loadPreviousSummary,
  loadRequestCharts,
  loadRequestSummary,
  loadRouteBriefs,
  type RequestCharts,
  type RequestSummary,
  type RouteBrief,
} from './requests.ts';
import { planTimeline, type Timeline } from './timeline.ts';
import { loadVersionMarkers, type VersionMarker } from './versions.ts';
import type { ViewQuery } from './view-query.ts';

/** What the Overview shows for all requests, and the Route view for one location. */
export interface Traffic {
  timeline: Timeline;
  versions: VersionMarker[];
  summary: RequestSummary;
  previous: RequestSummary;
  charts: RequestCharts;
  findings: FindingRow[];
  errors: ErrorRow[];
}

export interface OverviewView extends Traffic {
  routes: RouteBrief[];
}

export async function loadTraffic(reader: StoreReader, query: ViewQuery): Promise<Traffic> {
  const timeline = await planTimeline(reader, query);
  const [versions, summary, previous, charts, findings, errors] = await Promise.all([
    loadVersionMarkers(reader, query, timeline),
    loadRequestSummary(reader, query),
    loadPreviousSummary(reader, query),
    loadRequestCharts(reader, query, timeline),
    loadFindings(reader, query),
    loadErrors(reader, query),
  ]);
  return { timeline, versions, summary, previous, charts, findings, errors };
}

export async function loadOverviewView(reader: StoreReader, query: ViewQuery): Promise<OverviewView> {
  const everywhere = { ...query, location: undefined, fingerprint: undefined };
  const [traffic, routes] = await Promise.all([
    loadTraffic(reader, everywhere),
    loadRouteBriefs(reader, everywhere),
  ]);
  return { ...traffic, routes };
}

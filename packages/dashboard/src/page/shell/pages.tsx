import type { ViewName } from '@acme/insights';
import type { JSX } from 'preact';
import type { ApiData } from '../../server/api-routes.ts';
import { Compare } from '../views/compare.tsx';
import { Finding } from '../views/finding.tsx';
import { Findings } from '../views/findings.tsx';
import { Jobs } from '../views/jobs.tsx';
import { Overview } from '../views/overview.tsx';
import { Queries } from '../views/queries.tsx';
import { Query } from '../views/query.tsx';
import { Request } from '../views/request.tsx';
import { Route } from '../views/route.tsx';
import { Runtime } from '../views/runtime.tsx';

interface Page<Name extends ViewName> {
  title: string;
  /** The view above it, for the breadcrumb and the navigation. */
  parent?: ViewName;
  /** The parameters that say what it is about. */
  subject?: string[];
  filters?: string[];
  View: (props: { data: ApiData[Name] }) => JSX.Element;
}

const FINDING_PARAMETERS = ['kind', 'location', 'fingerprint'];

export const PAGES: { [Name in ViewName]: Page<Name> } = {
  overview: { title: 'Overview', View: Overview },
  route: { title: 'Route', parent: 'overview', subject: ['location'], View: Route },
  queries: { title: 'Queries', filters: ['operation', 'table'], View: Queries },
  query: { title: 'Query', parent: 'queries', subject: ['fingerprint'], View: Query },
  findings: { title: 'Findings', subject: ['location', 'fingerprint'], View: Findings },
  finding: { title: 'Finding', parent: 'findings', subject: [...FINDING_PARAMETERS, 'of'], View: Finding },
  compare: { title: 'Compare versions', filters: ['base', 'head'], View: Compare },
  request: { title: 'Request', parent: 'overview', subject: ['id', 'at', 'location'], View: Request },
  jobs: { title: 'Jobs and operations', View: Jobs },
  runtime: { title: 'Runtime', View: Runtime },
};

function isViewName(name: string): name is ViewName {
  return Object.hasOwn(PAGES, name);
}

export function viewOf(parameters: URLSearchParams): ViewName {
  const name = parameters.get('view') ?? '';
  // The list, narrowed down to one finding, is that finding's page.
  if (name === 'findings' && FINDING_PARAMETERS.every((each) => parameters.get(each))) return 'finding';
  return isViewName(name) ? name : 'overview';
}

/** A location without a method is a job or background work, and belongs with the jobs. */
export function parentOf(view: ViewName, parameters: URLSearchParams): ViewName | undefined {
  const { parent } = PAGES[view];
  const isRoute = /^([A-Z_-]+ |unmatched$|other$|$)/.test(parameters.get('location') ?? '');
  return parent === 'overview' && !isRoute ? 'jobs' : parent;
}

import type { Source, ViewName } from '@acme/insights';
import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { Icon } from '../components/icon.tsx';
import { Link } from '../components/link.tsx';
import { Location, LocationLink } from '../components/location.tsx';
import { SelectFilter } from '../components/select-filter.tsx';
import { hrefTo, replaceParameters, useParameters } from '../state/address.ts';
import { isLive } from '../state/time-range.ts';
import { reload } from '../state/use-api.ts';
import { PAGES, parentOf } from './pages.tsx';
import { TimePicker } from './time-picker.tsx';

const FILTERS = [
  { parameter: 'service', label: 'Service', all: 'All services' },
  { parameter: 'env', label: 'Environment', all: 'All envs' },
  { parameter: 'host', label: 'Host', all: 'All hosts' },
] as const;

/** A filter shows once there is a choice to make. */
function SourceFilters({ sources }: { sources: Source[] }): JSX.Element {
  const parameters = useParameters();
  return (
    <>
      {FILTERS.map((filter) => {
        const values = [...new Set(sources.map((source) => source[filter.parameter]))];
        const isShown = values.length > 1 || parameters.has(filter.parameter);
        return isShown && <SelectFilter key={filter.parameter} {...filter} values={values} />;
      })}
    </>
  );
}

function LiveSwitch(): JSX.Element {
  const parameters = useParameters();
  const live = isLive(parameters);
  const isFixed = parameters.has('to');
  return (
    <button
      type="button"
      class="control live"
      aria-pressed={live}
      disabled={isFixed}
      title={isFixed ? 'A range with a fixed end is not refreshed' : 'Refresh every few seconds'}
      onClick={() => replaceParameters({ live: live ? 'off' : undefined })}
    >
      Live
    </button>
  );
}

export function TopBar({ view, sources }: { view: ViewName; sources: Source[] }): JSX.Element {
  const { title } = PAGES[view];
  const parameters = useParameters();
  const parent = parentOf(view, parameters);
  const named = parameters.get('location');
  const location = view === 'route' ? named : null;
  const [service, ...otherServices] = new Set(sources.map((source) => source.service));

  useEffect(() => {
    document.title = `${location ?? title} · Acme OTel`;
  }, [location, title]);

  return (
    <header class="top-bar">
      <div class="heading">
        {parent && (
          <>
            <Link href={hrefTo(parent)}>{PAGES[parent].title}</Link>
            <Icon name="right" />
          </>
        )}
        {view === 'request' && named && (
          <>
            <LocationLink location={named} />
            <Icon name="right" />
          </>
        )}
        <h1>{location ? <Location location={location} /> : title}</h1>
        {!parent && service && otherServices.length === 0 && <span class="badge">{service}</span>}
      </div>
      {view !== 'request' && (
        <div class="tools">
          <SourceFilters sources={sources} />
          <TimePicker />
          <LiveSwitch />
          <button
            type="button"
            class="control control-icon"
            aria-label="Refresh now"
            title="Refresh now"
            onClick={reload}
          >
            <Icon name="refresh" />
          </button>
        </div>
      )}
    </header>
  );
}

import type { ViewName } from '@acme/insights';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Icon, type IconName } from '../components/icon.tsx';
import { Link } from '../components/link.tsx';
import { hrefTo, navigate, useParameters } from '../state/address.ts';
import { requestHref } from '../state/links.ts';
import { chooseTheme, useTheme } from '../state/theme.ts';
import { PAGES, parentOf } from './pages.tsx';

const SECTIONS: [ViewName, IconName, string][] = [
  ['overview', 'overview', 'Overview'],
  ['findings', 'warning', 'Findings'],
  ['queries', 'database', 'Queries'],
  ['jobs', 'layers', 'Jobs'],
  ['compare', 'compare', 'Compare'],
  ['runtime', 'chip', 'Runtime'],
];

function RequestFinder(): JSX.Element {
  const [id, setId] = useState('');
  function open(event: Event): void {
    event.preventDefault();
    if (id.trim()) navigate(requestHref({ requestId: id.trim() }));
    setId('');
  }
  return (
    <form class="search finder" onSubmit={open}>
      <Icon name="search" />
      <input
        class="control"
        type="search"
        aria-label="Find a request by id"
        placeholder="Request id"
        value={id}
        onInput={(event) => setId(event.currentTarget.value)}
      />
    </form>
  );
}

function ThemeSwitch(): JSX.Element {
  const isDark = useTheme() === 'dark';
  return (
    <button
      type="button"
      class="nav-item theme-switch"
      onClick={() => chooseTheme(isDark ? 'light' : 'dark')}
    >
      <Icon name={isDark ? 'sun' : 'moon'} />
      <span>{isDark ? 'Light theme' : 'Dark theme'}</span>
    </button>
  );
}

export function Sidebar({ view }: { view: ViewName }): JSX.Element {
  const current = parentOf(view, useParameters()) ?? view;
  return (
    <aside class="sidebar">
      <Link class="brand" href={hrefTo('overview')}>
        <Icon name="logo" />
        Acme OTel
      </Link>
      <RequestFinder />
      <nav aria-label="Views">
        {SECTIONS.map(([name, icon, label]) => (
          <Link
            key={name}
            class="nav-item"
            href={hrefTo(name)}
            aria-current={name === current ? 'page' : undefined}
          >
            <Icon name={icon} />
            <span>
              {label}
              <span class="wide-only">{PAGES[name].title.slice(label.length)}</span>
            </span>
          </Link>
        ))}
      </nav>
      <ThemeSwitch />
    </aside>
  );
}

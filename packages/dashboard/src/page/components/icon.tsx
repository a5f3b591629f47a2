import type { JSX } from 'preact';

const PATHS = {
  overview: 'M3 12h4l3-7 4 14 3-7h4',
  database: 'M5 6c0-4 14-4 14 0s-14 4-14 0v12c0 4 14 4 14 0V6M5 12c0 4 14 4 14 0',
  warning: 'M12 4 3 20h18zM12 10v4M12 17v.01',
  layers: 'm12 4 9 5-9 5-9-5zM3 15l9 5 9-5',
  chip: 'M7 7h10v10H7zM10 3v4M14 3v4M10 17v4M14 17v4M3 10h4M3 14h4M17 10h4M17 14h4',
  compare: 'M4 8h15l-4-4M20 16H5l4 4',
  search: 'M4 11a7 7 0 1 0 14 0 7 7 0 1 0-14 0M16 16l5 5',
  clock: 'M3 12a9 9 0 1 0 18 0 9 9 0 1 0-18 0M12 7v5l3 2',
  sun: 'M8 12a4 4 0 1 0 8 0 4 4 0 1 0-8 0M12 2v2M12 20v2M2 12h2M20 12h2M5 5l1.5 1.5M17.5 17.5 19 19M5 19l1.5-1.5M17.5 6.5 19 5',
  moon: 'M20 14.5A8.5 8.5 0 1 1 9.5 4 7 7 0 0 0 20 14.5',
  copy: 'M9 9h11v11H9zM5 15H4V4h11v1',
  check: 'm5 13 4 4L19 7',
  code: 'm8 7-5 5 5 5M16 7l5 5-5 5',
  refresh: 'M20 12a8 8 0 1 1-2.5-5.8L20 9M20 4v5h-5',
  down: 'm6 9 6 6 6-6',
  right: 'm9 6 6 6-6 6',
  bulb: 'M9 17v-2a6 6 0 1 1 6 0v2zM10 21h4',
  logo: 'M5 6h14M8 12h6M12 18h7',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

export type Format = (value: number | null) => string;

const threeDigits = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });
const twoDigits = new Intl.NumberFormat('en', { maximumSignificantDigits: 2 });
const whole = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

function orDash(format: (value: number) => string): Format {
  return (value) => (value === null ? '–' : format(value));
}

function digits(value: number): string {
  return (value < 1 ? twoDigits : threeDigits).format(value);
}

function sixtieths(amount: number, unit: string, smallUnit: string): string {
  const large = `${whole.format(Math.floor(amount / 60))} ${unit}`;
  return amount % 60 === 0 ? large : `${large} ${amount % 60} ${smallUnit}`;
}

export const formatNumber = orDash(digits);
export const formatCount = orDash((count) => (count < 100_000 ? whole : compact).format(count));
export const formatRate = orDash((perSecond) => `${digits(perSecond)}/s`);
export const formatPercent = orDash((percent) =>
  percent > 0 && percent < 0.01 ? '<0.01%' : `${digits(percent)}%`,
);
export const formatShare = orDash((share) => formatPercent(share * 100));

export const formatMs = orDash((ms) => {
  if (ms < 999.5) return `${digits(ms)} ms`;
  if (ms < 59_950) return `${digits(ms / 1000)} s`;
  const seconds = Math.round(ms / 1000);
  return seconds < 3600 ? sixtieths(seconds, 'min', 's') : sixtieths(Math.round(seconds / 60), 'h', 'min');
});

export const formatBytes = orDash((bytes) => {
  const units = ['B', 'kB', 'MB', 'GB', 'TB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${digits(bytes / 1000 ** power)} ${units[power]}`;
});

export function countOf(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatCount(count)} ${count === 1 ? singular : plural}`;
}

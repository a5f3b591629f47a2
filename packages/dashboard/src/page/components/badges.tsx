import { type FindingKind, findingKind } from '@acme/findings';
import type { JSX } from 'preact';

export function FindingBadge({ kind }: { kind: FindingKind }): JSX.Element {
  const { color, title } = findingKind(kind);
  return <span class={`badge ${color === 'red' ? 'badge-bad' : 'badge-warn'}`}>{title}</span>;
}

function toneOf(status: string): string {
  if (status === 'error' || status.startsWith('5')) return 'badge-bad';
  if (status === 'aborted' || status === 'miss' || status.startsWith('4')) return 'badge-warn';
  return 'badge-good';
}

export function StatusBadge({ status }: { status: string }): JSX.Element | null {
  return status ? <span class={`badge ${toneOf(status)}`}>{status}</span> : null;
}

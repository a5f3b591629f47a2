import type { FindingRow } from '@acme/insights';
import type { ComponentChildren, JSX } from 'preact';
import { Icon } from './icon.tsx';

interface FixProps {
  finding: Pick<FindingRow, 'fix' | 'index'>;
  children?: ComponentChildren;
}

export function Fix({ finding: { fix, index }, children }: FixProps): JSX.Element {
  return (
    <p class="fix">
      <Icon name="bulb" />
      {index ? <code>{index}</code> : fix}
      {children}
    </p>
  );
}

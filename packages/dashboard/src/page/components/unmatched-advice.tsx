import type { RouteBrief } from '@acme/insights';
import { unmatchedAdvice } from '@acme/insights/portable';
import type { JSX } from 'preact';
import { Icon } from './icon.tsx';

export function UnmatchedAdvice({ routes }: { routes: RouteBrief[] }): JSX.Element | null {
  const advice = unmatchedAdvice(routes);
  if (!advice) return null;
  return (
    <div class="banner banner-advice" role="note">
      <Icon name="bulb" />
      <p>
        {advice.split('`').map((text, index) => (index % 2 === 1 ? <code key={text}>{text}</code> : text))}
      </p>
    </div>
  );
}

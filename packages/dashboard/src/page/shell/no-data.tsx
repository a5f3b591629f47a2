import type { Sources } from '@acme/insights';
import type { JSX } from 'preact';
import { CopyButton } from '../components/copy-button.tsx';
import { Notice } from '../components/notice.tsx';
import { showRange } from '../state/time-range.ts';

const COMMAND = 'node --require @acme/otel-register app.js';

export function NoData({ sources: { store, latest } }: { sources: Sources }): JSX.Element {
  return (
    <Notice icon="overview" title={latest ? 'No data in this range' : 'No data yet'}>
      <p>Start your app with this flag and send it a few requests. They show here within seconds.</p>
      <div class="sql-block">
        <pre class="sql">{COMMAND}</pre>
        <CopyButton text={COMMAND} what="command" />
      </div>
      {latest && (
        <button
          type="button"
          class="control control-primary"
          onClick={() => showRange(latest.fromMs, latest.toMs)}
        >
          Show the latest data
        </button>
      )}
      <p class="notice-note">
        Reading from {store}. If your app is already running, <code>npx acme-otel doctor</code> in its folder
        says where it writes.
      </p>
    </Notice>
  );
}

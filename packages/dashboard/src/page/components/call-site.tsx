import type { JSX } from 'preact';
import { CopyButton } from './copy-button.tsx';
import { Icon } from './icon.tsx';

export function CallSite({ callSite }: { callSite: string }): JSX.Element | null {
  if (!callSite) return null;
  const fileAt = callSite.lastIndexOf('/') + 1;
  return (
    <span class="call-site">
      <Icon name="code" />
      <code>
        <span class="folder">{callSite.slice(0, fileAt)}</span>
        {callSite.slice(fileAt)}
      </code>
      <CopyButton text={callSite} what="call site" />
    </span>
  );
}

/** A small line under the main text of a row. */
export function CallSiteNote({ callSite }: { callSite: string }): JSX.Element | null {
  if (!callSite) return null;
  return (
    <code class="cell-note" title={callSite}>
      <bdi dir="ltr">{callSite}</bdi>
    </code>
  );
}

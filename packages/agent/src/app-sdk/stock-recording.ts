import { setApp } from '@acme/call-sites';
import { type SpanRecorder, warn } from '@acme/core';
import { leaveSpansToAppSdk } from '@acme/events';
import { Pipeline } from '../delivery/pipeline.ts';
import { loadWriters } from '../delivery/stores.ts';
import { flushForExit } from '../exit/flushables.ts';
import { runningMonitor } from '../monitor.ts';
import { identityIn } from '../settings/identity.ts';
import { requireSettings } from '../settings/load-settings.ts';
import type { Options, Settings } from '../settings/settings.ts';
import { startSubscriptions } from '../subscriptions.ts';

export interface ResourceSpan {
  readonly resource?: { readonly attributes: Readonly<Record<string, unknown>> };
}

/** What the processor and the exporter for an app's own SDK share. */
export class StockRecording {
  readonly #settings: Settings;
  #pipeline: Pipeline | undefined;
  #stopSubscriptions: (() => void) | undefined;
  #isOver = false;

  constructor(
    private readonly name: string,
    private readonly options: Options = {},
  ) {
    this.#settings = requireSettings(options);
    loadWriters(this.#settings);
    if (runningMonitor()) return;
    setApp(this.#settings.appRoot, this.#settings.appPackages);
    leaveSpansToAppSdk();
    if (!this.#settings.disabled) this.#stopSubscriptions = startSubscriptions(this.#settings.events);
  }

  /** The first span's resource names the service. Nothing while the flag records the same work. */
  recorderFor(span: ResourceSpan): SpanRecorder | undefined {
    if (this.#isOver || this.#settings.disabled) return undefined;
    if (this.#pipeline) return this.#pipeline.recorder;
    if (runningMonitor()) {
      this.#isOver = true;
      warn(
        'own-sdk-twice',
        `${this.name} is idle, because the flag or start() already records this app. Use one of them.`,
      );
      return undefined;
    }
    const resource = identityIn(span.resource?.attributes ?? {});
    const pick = (key: keyof typeof resource): string =>
      (this.options[key] ? undefined : resource[key]) ?? this.#settings[key];
    this.#pipeline = new Pipeline({
      ...this.#settings,
      service: pick('service'),
      env: pick('env'),
      host: pick('host'),
      version: pick('version'),
    });
    return this.#pipeline.recorder;
  }

  async shutdown(): Promise<void> {
    this.#isOver = true;
    await flushForExit();
    this.#stopSubscriptions?.();
    this.#pipeline?.close();
  }
}

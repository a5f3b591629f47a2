import { type AsyncHook, createHook } from 'node:async_hooks';

const MOST_SCOPES = 200;
/** The first look is short, as a starting app blocks while it loads and compiles its code. */
const FIRST_ON_MS = 750;
const LONGEST_ON_MS = 3000;
const FIRST_REST_MS = 30_000;
const LONGEST_REST_MS = 600_000;

/** Shows the start and end of every callback. That slows the app, so it is on for a short while, and then rests. */
export class CallbackWatch {
  private hook: AsyncHook | undefined;
  private onSinceMs: number | undefined;
  private scopesLeft = 0;
  private leftMs = 0;
  private onMs = FIRST_ON_MS;
  private restsUntilMs = 0;
  private restMs = FIRST_REST_MS;

  constructor(
    private readonly before: () => void,
    private readonly after: () => void,
  ) {}

  /** Asks for a look at the requests and jobs that come next. */
  ask(atMs: number): void {
    if (this.scopesLeft > 0 || atMs < this.restsUntilMs) return;
    this.scopesLeft = MOST_SCOPES;
    this.leftMs = this.onMs;
    this.onMs = Math.min(this.onMs * 2, LONGEST_ON_MS);
  }

  /** Returns whether it is on, and so needs `onTurn`. */
  onScopeStart(atMs: number): boolean {
    if (this.scopesLeft === 0) return false;
    this.scopesLeft--;
    if (this.onSinceMs !== undefined) return true;
    this.onSinceMs = atMs;
    // Without `init`, Node gives promises no ids and does not report their callbacks.
    this.hook ??= createHook({ init() {}, before: this.before, after: this.after });
    this.hook.enable();
    return true;
  }

  /** Returns whether it is still on. */
  onTurn(atMs: number, hasOpenScopes: boolean): boolean {
    if (this.onSinceMs === undefined) return false;
    this.leftMs -= atMs - this.onSinceMs;
    const isSpent = this.leftMs <= 0 || this.scopesLeft === 0;
    this.onSinceMs = hasOpenScopes && !isSpent ? atMs : undefined;
    if (this.onSinceMs === undefined) this.hook?.disable();
    if (!isSpent) return hasOpenScopes;
    this.scopesLeft = 0;
    this.restsUntilMs = atMs + this.restMs;
    this.restMs = Math.min(this.restMs * 2, LONGEST_REST_MS);
    return false;
  }
}

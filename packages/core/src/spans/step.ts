import { type Context, trace } from '@opentelemetry/api';
import { nowMs } from '../clock.ts';
import { type Origin, type StackFrame, UNKNOWN_ORIGIN } from '../origin.ts';
import { type RepeatRules, repeatRulesOf } from '../repeats.ts';
import { type Linked, RECORD } from './lean-span.ts';
import { RecordedSpan } from './recorded-span.ts';
import { isScope, type Scope } from './scope.ts';

/** What a query and an operation share. */
export abstract class StepSpan extends RecordedSpan {
  scope: Scope | undefined;
  /** The step around this one. */
  parent: StepSpan | undefined;
  origin: Origin = UNKNOWN_ORIGIN;
  /** Taken only while somebody asks for stacks. */
  stack: readonly StackFrame[] | undefined;
  repeatRules: RepeatRules | undefined;
  /** Stands for its duration where that would include waiting for the app, as with a cursor. */
  busyMs: number | undefined;
  private resumedMs: number | undefined;
  /** The caller's, until the step has ended. */
  context: Context | undefined;

  constructor(context: Context | undefined) {
    super();
    if (context) this.placeIn(context);
  }

  /** Says whose it is. Call it before it begins. */
  placeIn(context: Context): void {
    this.context = context;
    this.repeatRules = repeatRulesOf(context);
    this.under(trace.getSpan(context));
  }

  override under(parent: Linked | undefined): this {
    const record = parent?.[RECORD];
    const scope = isScope(record) ? record : undefined;
    this.parent = !scope && record instanceof StepSpan ? record : undefined;
    this.scope = scope ?? this.parent?.scope;
    return super.under(parent);
  }

  get repeatsAllowed(): boolean {
    return this.repeatRules?.allowed === true;
  }

  /** Starts it in its caller's context, once. */
  begin(): this {
    return this.context && this.startMs === 0 ? this.open(this.context) : this;
  }

  /** The app is working through a cursor's rows: until `resume` the time is not the query's. */
  pause(): void {
    const sinceMs = this.busyMs === undefined ? this.startMs : this.resumedMs;
    if (sinceMs) this.busyMs = (this.busyMs ?? 0) + nowMs() - sinceMs;
    this.resumedMs = undefined;
  }

  resume(): void {
    if (this.busyMs !== undefined) this.resumedMs ??= nowMs();
  }

  protected override settle(): void {
    super.settle();
    if (this.resumedMs) this.pause();
    this.durationMs = this.busyMs ?? this.durationMs;
  }

  protected override empty(): void {
    super.empty();
    this.context = undefined;
    this.stack = undefined;
  }
}

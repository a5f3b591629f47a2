import { captureStack } from '@acme/call-sites';
import {
  activeContext,
  isScope,
  nowMs,
  type Observer,
  type Scope,
  type StackFrame,
  type Step,
} from '@acme/core';
import { findingKind } from '@acme/findings';
import type { Context } from '@opentelemetry/api';
import type { BuiltInName } from './event.ts';
import { enclosingId, idOf, newId, type Occurrence } from './occurrence.ts';
import { findingPayload, scopePayload, stepPayload } from './payloads.ts';
import { audienceOf, publish } from './subscribers.ts';

/** What can only be known as a job begins. */
const beginnings = new WeakMap<Scope, { context: Context; frames: readonly StackFrame[] | undefined }>();

function framesIfWanted(name: BuiltInName, context: Context | undefined): StackFrame[] | undefined {
  return audienceOf(name, context).some(({ stack }) => stack) ? captureStack() : undefined;
}

/** `describe` runs only when somebody listens. Each listener gets a payload of its own. */
function emit(
  name: BuiltInName,
  context: Context | undefined,
  describe: () => Omit<Occurrence, 'name' | 'context'>,
): void {
  const audience = audienceOf(name, context);
  if (audience.length === 0) return;
  const occurrence = { name, context, ...describe() };
  const { payload, rawSql, values } = occurrence;
  const raw = () =>
    values === undefined ? { rawSql } : { rawSql, values: Array.isArray(values) ? [...values] : values };
  publish(audience, occurrence, (each) =>
    each.rawSql && rawSql ? { ...payload, ...raw() } : { ...payload },
  );
}

function instant(scope: Scope | undefined, startMs: number) {
  return { id: newId(), parentId: idOf(scope), scope, startMs, durationMs: 0 };
}

function timed(work: Scope | Step) {
  const { startMs, durationMs, error, errorType } = work;
  const scope = isScope(work) ? work : work.scope;
  const frames = isScope(work) ? beginnings.get(work)?.frames : work.stack;
  return { id: idOf(work) ?? newId(), scope, startMs, durationMs, error, errorType, frames };
}

/** Turns the processor's requests, jobs, steps and findings into events. */
export function builtInEvents(): Observer {
  // A slow query outside any request becomes a finding as soon as it has ended.
  let latestStep: WeakRef<Step> | undefined;
  return {
    onScopeStart(scope) {
      if (scope.kind === 'job') {
        const context = activeContext();
        beginnings.set(scope, { context, frames: framesIfWanted('job', context) });
        return;
      }
      emit('request.start', undefined, () => ({
        ...instant(scope, scope.startMs),
        payload: { method: scope.method, path: scope.path },
      }));
    },
    onScopeEnd(scope) {
      const context = beginnings.get(scope)?.context;
      emit(scope.kind, context, () => ({
        ...timed(scope),
        parentId: context && enclosingId(context),
        payload: scopePayload(scope),
      }));
      // A job that starts the next one would otherwise hold all those before it.
      beginnings.delete(scope);
    },
    onStepStart(step) {
      // Our own steps have their stack from when the app called the library.
      if (step.kind !== 'sql' && step.kind !== 'custom')
        step.stack ??= framesIfWanted(step.kind, step.context);
    },
    onStepEnd(step) {
      if (step.kind === 'custom') return;
      if (!step.scope?.recording) latestStep = new WeakRef(step);
      emit(step.kind, step.context, () => ({
        ...timed(step),
        parentId: idOf(step.parent ?? step.scope),
        endMs: step.endMs,
        callSite: step.origin.callSite,
        payload: stepPayload(step),
        rawSql: step.kind === 'sql' ? step.text : undefined,
        values: step.kind === 'sql' ? step.values : undefined,
      }));
    },
    onFinding(finding) {
      const { scope, origin } = finding;
      const kind = findingKind(finding.kind)?.kind;
      if (!kind) return;
      const context = scope?.recording ? beginnings.get(scope)?.context : latestStep?.deref()?.context;
      emit('finding', context, () => ({
        ...instant(scope, nowMs()),
        callSite: origin.callSite,
        payload: findingPayload(kind, finding),
        location: finding.location,
      }));
    },
  };
}

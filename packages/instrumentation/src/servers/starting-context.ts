import { EMPTY_CONTEXT } from '@acme/core';
import type { Context } from '@opentelemetry/api';

type Chooser = (empty: Context, socket: unknown) => Context;

let choose: Chooser | undefined;

/** Lets the test matchers charge a request to the block that sent it. */
export function startRequestsFrom(chooser: Chooser): void {
  choose = chooser;
}

/** Never the active context: on a keep-alive connection that can be an earlier request's. */
export function startingContext(socket: unknown): Context {
  return choose ? choose(EMPTY_CONTEXT, socket) : EMPTY_CONTEXT;
}

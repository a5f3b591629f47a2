import { types } from 'node:util';
import { errorTypeOf, warn } from '@acme/core';

/** The language's own errors. A driver's or an ORM's message may quote values. */
const PLAIN_ERROR = /^(?:|Type|Range|Reference)Error$/;
const MAX_MESSAGE_LENGTH = 200;

function describe(error: unknown): string {
  const type = errorTypeOf(error);
  try {
    if (!types.isNativeError(error)) return 'something that is no Error';
    const message = PLAIN_ERROR.test(type) ? `: ${error.message.slice(0, MAX_MESSAGE_LENGTH)}` : '';
    const frames = error.stack?.split(error.message).at(-1);
    const place = frames?.match(/^ {4}(at .+)$/m)?.[1];
    return `${type}${message}${place ? `, ${place}` : ''}`;
  } catch {
    // A getter threw.
    return type;
  }
}

/** `who` starts the sentence. `identity` is the same for code that subscribes anew in each request. */
export function reportFailure(who: string, identity: string, error: unknown): void {
  warn(
    `${who} ${identity}`,
    `${who} failed with ${describe(error)}. The app is not affected. It stays subscribed, and this is said once.`,
  );
}

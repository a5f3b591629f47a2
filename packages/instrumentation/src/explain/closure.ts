import { createRequire } from 'node:module';
import { isObject, type Method, property } from '../drivers/untyped.ts';

const HANDOVER = 'acme-otel.closure';

/**
 * The values of the variables that a function closes over, innermost first. It asks V8 through a session
 * inside the process, which opens no port and changes nothing.
 */
export function closedOver(fn: Method): unknown[] {
  // It throws in a Node.js that is built without the inspector.
  const { Session }: typeof import('node:inspector') = createRequire(import.meta.url)('node:inspector');
  const session = new Session();
  const handover: { fn: Method; scopes?: ArrayLike<unknown> } = { fn };
  const path = `globalThis[Symbol.for('${HANDOVER}')]`;
  Reflect.set(globalThis, Symbol.for(HANDOVER), handover);
  try {
    session.connect();
    // A session of the same thread answers before `post` returns.
    session.post('Runtime.evaluate', { expression: `${path}.fn` }, (_, found) => {
      session.post(
        'Runtime.getProperties',
        { objectId: found?.result?.objectId ?? '', ownProperties: true },
        (_, all) => {
          const objectId = all?.internalProperties?.find(({ name }) => name === '[[Scopes]]')?.value
            ?.objectId;
          session.post('Runtime.callFunctionOn', {
            objectId,
            functionDeclaration: `function () { ${path}.scopes = this; }`,
          });
        },
      );
    });
  } finally {
    session.disconnect();
    Reflect.deleteProperty(globalThis, Symbol.for(HANDOVER));
  }
  return Array.from(handover.scopes ?? [])
    .filter((scope) => property(scope, 'description') !== 'Global')
    .map((scope) => property(scope, 'object'))
    .filter(isObject)
    .flatMap((variables) => Object.values(variables));
}

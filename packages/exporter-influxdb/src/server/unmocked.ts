import type { ClientRequest, IncomingMessage, RequestOptions } from 'node:http';

// nock and msw stand in for the network in an app's tests. Our requests are not the app's, so they must
// neither show there nor be refused. Both may have been loaded before us.

interface OwnConnections {
  run<Result>(connect: () => Result): Result;
}

/** `http.request`, from the class itself: mocks replace only what `node:http` and `node:https` export. */
export function unmockedRequest(
  options: RequestOptions,
  onResponse: (response: IncomingMessage) => void,
): ClientRequest {
  const original: { ClientRequest: typeof ClientRequest } = Object(
    process.getBuiltinModule('node:_http_client') ?? process.getBuiltinModule('node:http'),
  );
  return new original.ClientRequest(options, onResponse);
}

/** From nock 15 and msw 3 on, every socket is intercepted, except one that is opened as they open their own. */
export function unmockedConnection<Result>(connect: () => Result): Result {
  const theirs: OwnConnections | undefined = Reflect.get(globalThis, '__MSW_INTERNAL_CONNECTION_CONTEXT');
  return typeof theirs?.run === 'function' ? theirs.run(connect) : connect();
}

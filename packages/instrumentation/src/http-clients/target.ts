const SCHEME_HOST_AND_PORT = /^(\w+):\/\/(?:[^/?#\\]*@)?(\[[^\]]*\]|[^:/?#\\]*)(?::(\d+))?/;

export interface Target {
  readonly host: string;
  readonly port: number;
}

export const usualPort = (protocol: string): number => (/^https/i.test(protocol) ? 443 : 80);

/** Nothing for a mere path. A forward proxy is sent the whole URL in the path's place. */
export function targetIn(url: string): Target | undefined {
  const [, scheme, host = '', port] = SCHEME_HOST_AND_PORT.exec(url) ?? [];
  return scheme ? { host, port: port ? Number(port) : usualPort(scheme) } : undefined;
}

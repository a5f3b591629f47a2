export interface Call {
  method?: string;
  path: string;
  body?: unknown;
  token?: string;
}

/** Rejects unless the server answered with success. */
export type Send = (call: Call) => Promise<{ body: unknown; headers: Headers }>;

/** An open-source server, with a team's own code in the folder of its name beside this file. */
export interface RealApp {
  name: string;
  /** What Node runs, in the app's folder. It gets `PORT`, and `DATABASE_URL` of an empty database. */
  command: [file: string, ...args: string[]];
  env: Record<string, string>;
  /** Fills the database and then reads for ever. It yields where the next set-up may take its turn. */
  load(send: Send): AsyncGenerator<void>;
}

/** The text at a path such as `data.0.id` of an answer. */
export function textAt(body: unknown, path: string): string {
  const value = path.split('.').reduce((parent, key) => Object(parent)[key], body);
  if (typeof value !== 'string') throw new Error(`No ${path} in ${JSON.stringify(body)}`);
  return value;
}

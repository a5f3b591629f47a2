/** What passes between a test and the page in Chromium. */

export type Value = string | number | boolean | null;

export interface SentQuery {
  refId: string;
  query: string;
  resultFormat?: string;
  alias?: string;
}

export interface QueryRequest {
  fromMs: number;
  toMs: number;
  intervalMs: number;
  queries: SentQuery[];
}

export interface ShownField {
  name: string;
  /** A column's heading, or the name of a series. */
  title: string;
  hidden: boolean;
  values: Value[];
  texts: string[];
  /** For each row, where a click leads. */
  links: (string | null)[];
}

export interface ShownPanel {
  frames: ShownField[][];
  errors: string[];
}

export interface ShownVariable {
  /** Undefined on All. */
  chosen: string[] | undefined;
  options: string[];
}

export interface ShownDashboard {
  fromMs: number;
  toMs: number;
  variables: Record<string, ShownVariable>;
  navigation: string[];
}

export interface Visit {
  view: string;
  search: string;
  /** In place of the data source's shortest step. */
  minInterval?: string;
}

/** What the page offers. It keeps the last visit's dashboard open. */
export interface Driver {
  visit(visit: Visit): Promise<void>;
  /** As the refresh button does. */
  refresh(): Promise<void>;
  dashboard(): ShownDashboard;
  panel(title: string): Promise<ShownPanel>;
  /** What the panel asked the server, with its variables filled in. */
  request(title: string): Promise<QueryRequest | undefined>;
  fillVariables(text: string): string;
  /** Puts every panel on the screen. */
  draw(): Promise<void>;
}

declare global {
  interface Window {
    driver: Driver;
  }
}

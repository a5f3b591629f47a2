export interface Work {
  title: string;
  name: 'five' | 'empty' | 'orm' | 'wide';
  routes: number;
  queries: number;
  /** In one round. */
  requests: number;
  /** A round is cut into this many, because a machine's speed drifts within seconds. */
  turns: number;
}

export const FIVE: Work = {
  title: 'five pg queries',
  name: 'five',
  routes: 1,
  queries: 5,
  requests: 4000,
  turns: 10,
};
export const EMPTY: Work = {
  title: 'an empty route',
  name: 'empty',
  routes: 1,
  queries: 0,
  requests: 15_000,
  turns: 10,
};
export const ORM: Work = {
  title: 'a 100-query N+1 through Drizzle',
  name: 'orm',
  routes: 1,
  queries: 100,
  requests: 100,
  turns: 5,
};
export const wide = (routes: number): Work => ({
  title: `${routes} routes, ${routes * 5} fingerprints`,
  name: 'wide',
  routes,
  queries: 5,
  requests: 4000,
  turns: 1,
});

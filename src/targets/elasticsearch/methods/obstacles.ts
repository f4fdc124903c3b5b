// The parts of a body with which a method could not be right.
import { TemplateError } from '../../../errors.js';
import { entriesOf, isHybrid, isJson, itemsOf, writtenChildrenOf, type Json } from '../json.js';

export type Method = 'page' | 'stream' | 'count' | 'totals' | 'facets';

const PAGING: readonly Method[] = ['page', 'stream'];
const ALL: readonly Method[] = [...PAGING, 'count', 'totals', 'facets'];

/** The values of a key, at any depth. */
function valuesUnder(key: string, node: unknown): unknown[] {
  const own = entriesOf(node).flatMap(([name, value]) =>
    name === key && value !== undefined ? [value] : [],
  );
  return [...own, ...writtenChildrenOf(node).flatMap((child) => valuesUnder(key, child))];
}

const inQueries = (key: string, { query, post_filter }: Json) => valuesUnder(key, [query, post_filter]);

const nearestSearchesIn = (body: Json) =>
  [...itemsOf(body.knn), ...inQueries('knn', body), ...inQueries('neural', body)].filter(isJson);

const hasOwnLimit = (knn: Json) =>
  ['k', 'min_score', 'max_distance'].some((key) => valuesUnder(key, knn).length > 0);

export interface Obstacle {
  readonly methods: readonly Method[];
  /** Continues "cannot be used with". */
  readonly what: string;
  isIn(body: Json): boolean;
}

const byKey = (key: string, methods: readonly Method[], why: string): Obstacle => ({
  methods,
  what: `${key}, ${why}`,
  isIn: (body) => itemsOf(body[key]).some(Boolean),
});

const PAGES_ITSELF = "as the request's paging keys say where a page starts";
const OWN_RANKING = 'which takes no sort, and ranks only the first hits';

const OBSTACLES: readonly Obstacle[] = [
  byKey('collapse', ALL, 'as the engine counts the hits before it collapses them'),
  byKey('terminate_after', ALL, 'which stops before it has found all the hits'),
  byKey('retriever', ALL, OWN_RANKING),
  byKey('rank', ALL, OWN_RANKING),
  byKey('rescore', PAGING, OWN_RANKING),
  ...['from', 'search_after', 'pit', 'scroll'].map((key) => byKey(key, PAGING, PAGES_ITSELF)),
  { methods: ALL, what: `hybrid, ${OWN_RANKING}`, isIn: ({ query }) => isHybrid(query) },
  {
    methods: ALL,
    what: 'a knn that has no k, as its hits then depend on the size of a page',
    isIn: (body) => !nearestSearchesIn(body).every(hasOwnLimit),
  },
  {
    methods: ['facets'],
    what: 'knn, as one more filter finds other neighbours',
    isIn: (body) => nearestSearchesIn(body).length > 0,
  },
  {
    methods: ['facets'],
    what: 'min_score, as a filter may change the scores',
    isIn: (body) => body.min_score !== undefined || inQueries('min_score', body).length > 0,
  },
  {
    methods: ['totals'],
    what: 'min_score beside knn or indices_boost',
    isIn: ({ min_score, knn, indices_boost }) => min_score !== undefined && !!(knn ?? indices_boost),
  },
];

/** It looks at the body as it was written, so that a method fails for every request, and not only for some. */
export const obstaclesIn = (written: Json) => OBSTACLES.filter(({ isIn }) => isIn(written));

export function refuseObstacles(method: Method, obstacles: readonly Obstacle[]): void {
  const found = obstacles.find(({ methods }) => methods.includes(method));
  if (found)
    throw new TemplateError(
      `${method}() cannot be used with ${found.what}. Send the body of grind() yourself`,
    );
}

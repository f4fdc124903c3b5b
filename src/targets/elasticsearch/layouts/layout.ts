// Types and helpers for the tables in this folder. Those tables say what each key of a search body is.
import type { Json } from '../json.js';

/** What happens when a key has lost its content, because a `value()` or a placeholder is absent. */
export type Role =
  /** The whole object goes. */
  | 'operand'
  /** Only the key goes. */
  | 'option'
  /** Only the key goes. It is a condition of its own, so it stays in place of a query whose operand is absent. */
  | 'condition'
  /** The request is refused, unless the whole object goes. */
  | 'needed'
  /** Outside queries: a `value()` is required, unless it says `required: false`. Then only the key goes. Within a query it is an operand. */
  | 'required'
  /** An operand, unless something fixed stands in it. That may be a condition, so then it is needed. */
  | 'unknown';

/** What the engine does with the score of a query. */
export type Score =
  /** Nothing: the query is a filter. */
  | 'ignored'
  /** It is added to the score of every hit, so 0 does no harm. */
  | 'added'
  /** It is multiplied, or compared with another score or with `min_score`. */
  | 'needed';

/** How a query counts in the whole search. */
export interface Scoring {
  readonly score: Score;
  /** Whether every hit has to match it, and is scored by it. */
  readonly everyHitPasses: boolean;
}

/** A `value()`, or an array or an object with some in it. */
export interface Values {
  readonly is: 'values';
  /** Whether a `value()` that stands here alone takes a list. */
  readonly takesList?: boolean;
  /** Whether an absent item leaves the rest of an array. Otherwise they come together, as a point's two numbers do. */
  readonly itemsDrop?: boolean;
  /** Set for a count of rows or buckets. */
  readonly count?: readonly [least: number, most: number];
  /** Whether it is compared with a field, so that a day or a month means all of its times. */
  readonly isCompared?: boolean;
  /** Whether the engine makes an automaton of text here, which limits its length. */
  readonly isPattern?: boolean;
  /** The keys of an object here. By default they are those of any data. */
  readonly layout?: () => Layout;
}

/** A query, or an array of them. */
export interface Queries {
  readonly is: 'queries';
  /** How it counts, from how the object that it stands in does, and from that object as it was written. */
  scoring(outer: Scoring, written: Json): Scoring;
  /** Whether an array of them is joined by AND. */
  readonly isAnd?: boolean;
  /** Whether an emptied one becomes `match_all`. */
  readonly stays?: boolean;
  /** Set if each query of an array or an object makes a bucket, and stays. */
  readonly areBuckets?: boolean;
}

export type Content = Values | Queries | { readonly is: 'sorts' };

export interface Key {
  readonly role: Role;
  readonly content: Content;
}

/** The keys of one kind of object. */
export interface Layout {
  readonly keys: Readonly<Record<string, Key>>;
  /** Any key that is not listed. */
  readonly others: Key;
  /** Set if the keys are names that the developer chose, and so say nothing of what they hold. */
  readonly hasNames?: boolean;
  /** Mends the filled object, so that what remains keeps its meaning. Returns `undefined` if it has to go. */
  prune?(filled: Json, written: Json, scoring: Scoring): Json | undefined;
}

export const ONE: Values = { is: 'values' };
export const LIST: Values = { is: 'values', takesList: true, itemsDrop: true };
/** One value, or an array of them. */
export const ITEMS: Values = { is: 'values', itemsDrop: true };
/** A list in which each item has its place. */
export const TUPLE: Values = { is: 'values', takesList: true };
export const COMPARED: Values = { is: 'values', isCompared: true };
export const PATTERN: Values = { is: 'values', isPattern: true };
export const SORTS: Content = { is: 'sorts' };

/** The engine reads a count as a 32-bit number. */
export const count = (least: number, most = 2 ** 31 - 1): Values => ({ is: 'values', count: [least, most] });

/** An object with these keys, or an array of such objects. It takes a function, as layouts refer to each other. */
export const object = (layout: () => Layout): Values => ({ is: 'values', itemsDrop: true, layout });

const keyWith =
  (role: Role) =>
  (content: Content = ONE): Key => ({ role, content });

export const operand = keyWith('operand');
export const option = keyWith('option');
export const condition = keyWith('condition');
export const needed = keyWith('needed');
export const required = keyWith('required');
export const unknown = keyWith('unknown');

/** The same key under several names, which are separated by spaces. */
export const each = (names: string, key: Key): Record<string, Key> =>
  Object.fromEntries(names.split(/\s+/).map((name) => [name, key]));

/** An object whose keys are names. */
export const named = (others: Key): Values => object(() => ({ keys: {}, others, hasNames: true }));

export const FILTER: Queries = {
  is: 'queries',
  scoring: () => ({ score: 'ignored', everyHitPasses: false }),
  isAnd: true,
};

/** A filter that must be there, as that of a bucket must for the response to keep its shape. */
export const BUCKET: Queries = { ...FILTER, stays: true };
export const BUCKETS: Queries = { ...BUCKET, isAnd: false, areBuckets: true };

/** A query that counts as the query around it does. */
export const INNER: Queries = { is: 'queries', scoring: (outer) => outer, isAnd: true };

/** A query that only some hits match, so that its score ranks them above the others. */
export const ALTERNATIVE: Queries = {
  is: 'queries',
  scoring: ({ score }) => ({ score: score === 'ignored' ? score : 'needed', everyHitPasses: false }),
};

/** A query whose score is worked on. */
export const SCORED: Queries = { is: 'queries', scoring: (outer) => ({ ...outer, score: 'needed' }) };

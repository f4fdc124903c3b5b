import type { WrittenCondition } from '../conditions/written-condition.js';
import type { Sort } from '../contract/site.js';
import type { Marker } from '../placeholders/marker.js';
import type { BuilderState, RawContent, Statement } from './internals.js';
import type { Sql } from './sql.js';
import type { ListName } from './statements.js';

export type Primitive = string | number | boolean | bigint | symbol | null | undefined;

/** A `Buffer`, a `Date` or any other object that is passed on as it is. */
export interface Constant {
  readonly kind: 'constant';
  readonly value: unknown;
}

/** Items that drop out leave it, and it drops out with the last of them. */
export interface List {
  readonly kind: 'list';
  readonly items: readonly Node[];
}

/** A statement or a plain object. It drops out with any one property or, if `sheds`, with the last. */
export interface Props {
  readonly kind: 'props';
  readonly props: Readonly<Record<string, Node>>;
  /** The keys that hold more than a primitive. */
  readonly nested: readonly string[];
  /** The keys that each filling has to make anew, and the object without them. */
  readonly live: readonly string[];
  readonly base: Readonly<Statement>;
  /** A statement with nothing to make anew is shared, as it is between Knex's own clones. */
  readonly isShared: boolean;
  readonly sheds: boolean;
}

export interface RawNode {
  readonly kind: 'raw';
  readonly content: RawContent;
  readonly bindings: Node;
}

export type StatementNode = Props | OptionalNode;

/** A builder, or what a callback made of one, as it was read. */
export interface QueryNode {
  readonly kind: 'query';
  readonly isCallback: boolean;
  readonly state: BuilderState;
  readonly single: Props;
  readonly statements: readonly StatementNode[];
}

export interface MarkerNode {
  readonly kind: 'marker';
  readonly marker: Marker;
}

export interface OptionalNode {
  readonly kind: 'optional';
  readonly marker: Marker;
  readonly statements: readonly StatementNode[];
}

/** Conditions joined by AND and OR. As a `group` they are a callback, which Knex brackets. */
export interface ConditionList {
  readonly kind: 'group' | 'clauses';
  readonly items: readonly { readonly or: boolean; readonly node: Node }[];
}

/** A condition in raw SQL, which cannot lose it: there it is bracketed, and true when absent. */
export interface ConditionNode {
  readonly kind: 'condition';
  readonly written: WrittenCondition;
}

/** A condition that is a whole statement of WHERE, HAVING or ON. */
export interface ClauseNode {
  readonly kind: 'clause';
  readonly list: ListName;
  readonly bool: unknown;
  readonly written: WrittenCondition;
}

export interface ValueNode {
  readonly kind: 'value';
  readonly site: number;
  readonly name: string;
  /** In raw SQL an absent value is an error. `in` and `not in` print their own keyword and brackets. */
  readonly form: 'droppable' | 'raw' | 'in' | 'not in';
  /** Whether raw SQL may be passing it to a function. */
  readonly isArgument?: boolean;
}

export type Piece = string | { readonly as: 'identifier' | 'argument'; readonly node: Node };

export interface SqlNode {
  readonly kind: 'sql';
  readonly pieces: readonly Piece[];
}

/** Stays only if the request fills one of the sites. */
export interface Guarded {
  readonly kind: 'guarded';
  readonly sites: readonly number[];
  readonly node: Node;
}

/** A comparison whose values come all together or not at all. */
export interface Together {
  readonly kind: 'together';
  readonly values: readonly { readonly site: number; readonly name: string }[];
  readonly node: Node;
}

/** A column as conditions and sorts use it. */
export interface SqlColumn {
  /** Set if it is a plain column. */
  readonly name: string | undefined;
  /** Set if it is one of the query's own result columns. */
  readonly output: string | undefined;
  readonly pieces: readonly Piece[];
  /** The pieces as SQL, if they are only text and names and so the same for every request. */
  readonly sql: Sql | undefined;
  /** Whether it may be an expression, which SQLite compares without converting text. */
  readonly computed: boolean;
}

export interface FixedSort extends Omit<Sort, 'by'> {
  readonly column: SqlColumn;
}

export type SortItem =
  | { readonly kind: 'statement'; readonly node: Node }
  | { readonly kind: 'fixed'; readonly sort: FixedSort; readonly guards: readonly (readonly number[])[] }
  | { readonly kind: 'requested' };

export interface SortOffer extends FixedSort {
  readonly aggregate: string | undefined;
}

export interface Ordering {
  readonly items: readonly SortItem[];
  readonly offers: ReadonlyMap<string, SortOffer>;
  readonly key: readonly SqlColumn[];
  readonly leftovers?: { readonly site: number; resolve(name: string): SqlColumn };
}

export interface WindowNode {
  readonly kind: 'window';
  readonly method: string;
  readonly partitions: readonly Node[];
  readonly ordering: Ordering;
}

/** A query whose placeholders have been declared, ready to fill. */
export interface BoundQuery {
  readonly kind: 'bound';
  readonly isCallback: boolean;
  readonly state: BuilderState;
  readonly single: Node;
  readonly others: readonly Node[];
  readonly where: ConditionList;
  readonly having: ConditionList;
  readonly ordering: Ordering;
  /** Things of which a request must give at least one: all of the columns, the SET, or a write's WHERE. */
  readonly requirements: readonly Requirement[];
}

export interface Requirement {
  readonly sites: readonly number[];
  readonly reason: string;
}

export type Node =
  | Primitive
  | Constant
  | List
  | Props
  | RawNode
  | QueryNode
  | MarkerNode
  | OptionalNode
  | ConditionList
  | ConditionNode
  | ClauseNode
  | ValueNode
  | SqlNode
  | Guarded
  | Together
  | WindowNode
  | BoundQuery;

export type Composite = Exclude<Node, Primitive>;

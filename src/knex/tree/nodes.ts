// A query once it has been analysed: each placeholder has a site and a meaning, and only filling is left.
import type { Epoch, Storage } from '../../conditions/field.js';
import type { WrittenCondition } from '../../conditions/written-condition.js';
import type { Switch } from '../../contract/site.js';
import type { Marker } from '../../placeholders/marker.js';
import type { ValueUse } from '../../sql/surroundings.js';
import type { PeriodUnit } from '../../values/time/calendar.js';
import type { ListName } from '../building/statements.js';
import type { BuilderState, Statement } from '../internals/builder.js';
import type { RawContent } from '../internals/raw.js';
import type { FixedSortOf, OrderingOf, SortItemOf, SortOfferOf } from './ordering.js';
import type { Constant, PieceOf, Primitive } from './pieces.js';
import type { ColumnOf, FullTextIndexOf, ListColumnOf, Subject, SubqueryOf } from './sql-column.js';

export type Piece = PieceOf<Node>;
export type SqlColumn = ColumnOf<Node>;
export type Subquery = SubqueryOf<Node>;
export type ListColumn = ListColumnOf<Node>;
export type FullTextIndex = FullTextIndexOf<Node>;
export type FixedSort = FixedSortOf<Node>;
export type SortItem = SortItemOf<Node>;
export type SortOffer = SortOfferOf<Node>;
export type Ordering = OrderingOf<Node>;

/** Items that drop out leave it, and it drops out with the last of them. */
export interface List {
  readonly kind: 'list';
  readonly items: readonly Node[];
}

/** A statement or a plain object. It drops out if any property does. With `dropsKeys`, only if all do. */
export interface Props {
  readonly kind: 'props';
  readonly props: Readonly<Record<string, Node>>;
  /** The keys that each filling has to make anew, and the object without them. */
  readonly live: readonly string[];
  readonly base: Readonly<Record<string, unknown>>;
  /** A statement with nothing to make anew is shared, as it is between Knex's own clones. */
  readonly isShared: boolean;
  readonly dropsKeys: boolean;
}

export interface RawNode {
  readonly kind: 'raw';
  readonly content: RawContent;
  readonly bindings: Node;
}

/** A subquery with no placeholder in it. */
export interface FixedQuery {
  readonly kind: 'fixedQuery';
  readonly isCallback: boolean;
  readonly state: BuilderState;
  readonly single: Node;
  readonly statements: readonly Node[];
}

export interface ConditionItem {
  readonly or: boolean;
  readonly node: Node;
  /** The site of the innermost callback of a flag that it stands in. */
  readonly callback?: number | undefined;
}

/** Conditions joined by AND and OR: a callback, which Knex brackets. */
export interface ConditionGroup {
  readonly kind: 'group';
  readonly items: readonly ConditionItem[];
}

/** The conditions of a join. With none left, it is `1 = 1`. */
export interface JoinConditions {
  readonly kind: 'joinConditions';
  readonly items: readonly ConditionItem[];
  /** In a DELETE, Knex prints each condition of a join on PostgreSQL as `column = value`, whatever it is. */
  readonly asEqualities: boolean;
}

/** One of the developer's own conditions beside a request's. An operand of raw SQL `isBare`: it needs no brackets. */
export interface FixedCondition {
  readonly node: Node;
  readonly isBare?: boolean;
}

export type SqlCondition = WrittenCondition<FixedCondition>;

/** A condition within raw SQL. Once all of it has dropped out it is true. */
export interface ConditionNode {
  readonly kind: 'condition';
  readonly written: SqlCondition;
  readonly isBracketed: boolean;
}

/** A condition that is a whole statement of WHERE, HAVING or ON. */
export interface ClauseNode {
  readonly kind: 'clause';
  readonly list: ListName;
  readonly bool: Statement['bool'];
  readonly written: SqlCondition;
  /** Raw SQL with an OR at its top gets no brackets, as in Knex. */
  readonly isLoose?: boolean;
}

/** A condition such as `1 = 1`, which a write must not be left with. */
export interface KnownCondition {
  readonly kind: 'known';
  readonly holds: boolean;
  readonly node: Node;
}

/** One of the developer's own conditions, in a place where it may test an aggregate. */
export interface OwnCondition {
  readonly kind: 'ownCondition';
  readonly id: number;
  readonly subject: Subject;
  /** The names of the placeholders in it. */
  readonly names: readonly string[];
  /** Raw SQL with an OR at its top gets no brackets, as in Knex. */
  readonly hasOr: boolean;
  readonly node: Node;
}

/** The WHERE of a write: it must not hold for every row. */
export interface WriteGuard {
  readonly where: Node;
  readonly requirement: Requirement;
}

export interface GuardedWhere extends WriteGuard {
  readonly kind: 'guardedWhere';
}

export interface ValueNode {
  readonly kind: 'value';
  readonly site: number;
  readonly name: string;
  /** `in` and `not in` print their own keyword and brackets; `presence` only whether the value is there. */
  readonly form: 'one' | 'in' | 'not in' | 'array' | 'presence';
  readonly whenAbsent: 'drop' | 'null' | 'refuse';
  readonly use: ValueUse;
  /** What stands for an absent value where NULL cannot: in LIMIT and OFFSET. */
  readonly absentAs?: string | undefined;
}

/** `column = ?` in raw SQL, where the value has no type and the column may hold a number in one row and text in the next. */
export interface UntypedComparison {
  readonly kind: 'untypedComparison';
  readonly column: readonly Piece[];
  readonly sign: string;
  readonly value: ValueNode;
}

/** A word such as `sql_no_cache`, which only an outermost SELECT may have. */
export interface SelectOptionNode {
  readonly kind: 'selectOption';
  readonly text: string;
}

/** A LIMIT or an OFFSET. */
export interface RowCountNode {
  readonly kind: 'rowCount';
  readonly site: number;
  readonly whenAbsent?: number | undefined;
}

/** A list that is bound as one array. Absent values leave it. */
export interface ArrayNode {
  readonly kind: 'array';
  readonly items: readonly (ValueNode | Constant)[];
}

export interface SqlNode {
  readonly kind: 'sql';
  readonly pieces: readonly Piece[];
}

/** The chosen options of a choice, separated by commas. With none it drops out, or if `isNeeded` is an error. */
export interface ChosenNode {
  readonly kind: 'chosen';
  readonly site: number;
  readonly name: string;
  readonly options: readonly (readonly Piece[])[];
  readonly isNeeded: boolean;
}

/** The expression whose flag is on. */
export interface SwitchedNode {
  readonly kind: 'switched';
  readonly options: readonly { readonly shownIf: Switch; readonly pieces: readonly Piece[] }[];
  readonly otherwise: readonly Piece[];
}

/** The position of a chosen option among the result columns. `before` are those that may stand before its choice. */
export interface PositionNode {
  readonly kind: 'position';
  readonly before: readonly (Switch | undefined)[];
  readonly own: Switch;
}

export interface PeriodNode {
  readonly kind: 'period';
  readonly unit: PeriodUnit;
  /** Set once the whole query has been analysed. */
  readonly stored: { isInstant: boolean; storage: Storage | undefined; epoch: Epoch | undefined };
  /** Whether it is an item of GROUP BY, which may be printed in a cheaper form. */
  readonly isKey?: boolean;
  readonly pieces: readonly Piece[];
}

/** A relation's subquery, made to select one expression. */
export interface ScalarNode {
  readonly kind: 'scalar';
  readonly subquery: Subquery;
  readonly pieces: readonly Piece[];
}

/** How well a row matches the words of a search box. */
export interface ScoreNode {
  readonly kind: 'score';
  readonly box: Marker;
  readonly index: FullTextIndex;
}

/** Stays only if the request fills one of the sites. */
export interface Guarded {
  readonly kind: 'guarded';
  readonly sites: readonly number[];
  readonly node: Node;
}

/** A comparison whose values come all together or not at all. With none it drops out, unless it has fixed ones too. */
export interface AllOrNoneValues {
  readonly kind: 'allOrNone';
  readonly values: readonly { readonly site: number; readonly name: string }[];
  readonly hasFixed: boolean;
  readonly node: Node;
}

/** Sites of which a request must fill at least one, as for the columns or the SET. */
export interface Requirement {
  readonly sites: readonly number[];
  readonly reason: string;
}

/** An ORDER BY within raw SQL, keyword and all. With no sort left it prints nothing, or `whenEmpty` as its sort. */
export interface OrderByNode {
  readonly kind: 'orderBy';
  readonly ordering: Ordering;
  readonly whenEmpty: string | undefined;
}

export interface WindowNode {
  readonly kind: 'window';
  readonly method: string;
  readonly partitions: readonly Node[];
  readonly orderBy: OrderByNode;
}

export interface QueryNode {
  readonly kind: 'query';
  readonly isCallback: boolean;
  readonly state: BuilderState;
  readonly single: Node;
  readonly others: readonly Node[];
  readonly where: ConditionGroup;
  readonly having: ConditionGroup;
  /** The aggregates of a `fields` that stands only in WHERE. */
  readonly impliedHaving: ConditionGroup;
  readonly ordering: Ordering;
  /** Whether it has to be sorted from outside, as MariaDB takes no ORDER BY beside `with rollup`. */
  readonly sortsOutside: boolean;
  readonly requirements: readonly Requirement[];
  readonly writeGuard: WriteGuard | undefined;
}

export type Node =
  | Primitive
  | Constant
  | List
  | Props
  | RawNode
  | FixedQuery
  | QueryNode
  | ConditionGroup
  | JoinConditions
  | ConditionNode
  | ClauseNode
  | KnownCondition
  | OwnCondition
  | GuardedWhere
  | ValueNode
  | RowCountNode
  | UntypedComparison
  | SelectOptionNode
  | ArrayNode
  | SqlNode
  | ChosenNode
  | SwitchedNode
  | PositionNode
  | PeriodNode
  | ScalarNode
  | ScoreNode
  | Guarded
  | AllOrNoneValues
  | OrderByNode
  | WindowNode;

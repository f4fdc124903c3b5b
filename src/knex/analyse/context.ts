import type { ClauseName } from '../../contract/clause-name.js';
import type { Declarations } from '../../contract/declarations.js';
import type { Marker } from '../../placeholders/marker.js';
import type { Dialect } from '../dialects/dialect.js';
import type { Client } from '../internals/builder.js';
import type { Naming } from '../model/naming.js';
import type { Scope } from '../model/scope.js';
import type { ConditionList, DeclaredPeriod } from '../model/template.js';
import type { Snapshot } from '../snapshot/snapshot.js';
import type { SqlTokens } from '../snapshot/tokens.js';
import type { Node, OwnCondition, Piece, SqlColumn } from '../tree/nodes.js';

/** The parts of a query hold one another, so their analysers are handed down and need not import each other. */
export interface Analysers {
  analyse(this: Context, part: Snapshot): Node;
  analyseTokens(this: Context, tokens: SqlTokens): Piece[];
  /** Raw SQL, a callback or a subquery that stands for a condition. */
  analyseFixed(this: Context, part: Snapshot): Node | undefined;
}

/** Where in the query the analysis stands. */
export interface Context extends Analysers {
  readonly declarations: Declarations<SqlColumn>;
  readonly dialect: Dialect;
  readonly client: Client;
  readonly naming: Naming;
  /** All the periods of the template. */
  readonly periods: DeclaredPeriod[];
  readonly conditionLists: ConditionList[];
  /** The cache knows each by its place here. */
  readonly ownConditions: OwnCondition[];
  /** The names that can be seen here. Outside any SELECT it has none. */
  readonly scope: Scope;
  readonly clause: ClauseName;
  /** Within a statement in raw SQL, the clause that holds the raw SQL. It is the one that `describe()` shows. */
  readonly outerClause: ClauseName | undefined;
  /** Within an UPDATE, a DELETE or an INSERT. */
  readonly writes: boolean;
  /** Within `whereNot(query => …)`, whose NOT is Knex's and cannot be moved down to the comparisons. */
  readonly isNegated: boolean;
  /** Whether a request can leave out this whole part of the query. */
  readonly conditional: boolean;
  /** The `fields` that stand in this query's WHERE or ON, and in its HAVING. */
  readonly filtersRows: ReadonlySet<Marker>;
  readonly filtersGroups: ReadonlySet<Marker>;
}

export const inClause = (clause: ClauseName, context: Context): Context => ({ ...context, clause });

/** Runs an analysis, and returns the sites that it declared as well. */
export function withSites<Result>(
  { declarations: { sites } }: Context,
  analyse: () => Result,
): [Result, number[]] {
  const first = sites.length;
  return [analyse(), sites.slice(first).map(({ index }) => index)];
}

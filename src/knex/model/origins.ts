import uniqWith from 'lodash/uniqWith.js';
import {
  hasQuotient,
  isAggregate,
  isCountSumOrAverage,
  isWindow,
  resultTypeOf,
  resultTypeOfAny,
} from '../../sql/expressions.js';
import { columnsIn, isStar, plainName, type Name, type QualifiedName } from '../../sql/names.js';
import { mostVolatile } from '../../sql/volatility.js';
import type { Dialect } from '../dialects/dialect.js';
import type { ColumnSource, Origin } from '../dialects/parts/values.js';
import type { SqlTokens } from '../snapshot/tokens.js';
import { volatilityIn } from '../snapshot/volatility.js';
import { resultsNamed, sourcesOf, type Selected, type SelectedByArm } from './lineage.js';
import { outlineOfSubquery } from './outline.js';
import { Scope, type FromTable } from './scope.js';

// What is known of a column's values, from its own SQL and from the columns that it is made of.

const STORED: Origin = { computed: false, numeric: false, yields: undefined };
export const COMPUTED: Origin = { computed: true, numeric: false, yields: undefined };

/** Whether an expression has an aggregate or a window function in it, or a column that is one. */
export const holdsAggregate = (tokens: SqlTokens, columns: readonly Origin[]) =>
  isAggregate(tokens) || isWindow(tokens) || columns.some((column) => column.isAggregate);

/** `columns` are the origins of the columns in it. */
function originOfComputed(tokens: SqlTokens, columns: readonly Origin[], dialect: Dialect): Origin {
  return {
    computed: true,
    numeric: isCountSumOrAverage(tokens),
    yields: resultTypeOf(tokens),
    isAggregate: holdsAggregate(tokens, columns),
    hasQuotient: hasQuotient(tokens) || columns.some((column) => column.hasQuotient),
    volatility: mostVolatile([volatilityIn(tokens, dialect), ...columns.map(({ volatility }) => volatility)]),
  };
}

/** One result column, from what it is in each arm. */
function originOfUnion(arms: readonly Origin[]): Origin {
  const types = arms.map(({ yields }) => yields);
  return {
    computed: arms.some(({ computed }) => computed),
    numeric: arms.every(({ numeric }) => numeric),
    yields: types.every((type) => type === 'json') ? 'json' : resultTypeOfAny(types),
    isAggregate: arms.some((arm) => arm.isAggregate),
    hasQuotient: arms.some((arm) => arm.hasQuotient),
    volatility: mostVolatile(arms.map(({ volatility }) => volatility)),
  };
}

/** Returns `undefined` unless the tables can be named again in a subquery, and the column found among them there. */
function storageOf(scope: Scope, column: Name, tables: readonly FromTable[]): ColumnSource | undefined {
  const { mergesColumns, hasOptionalClauses, hasSchema } = scope.outline;
  const { naming } = scope.context;
  const names = tables.flatMap(({ name, isStored }) => (name && isStored ? [name] : []));
  const mayBeAmbiguous = tables.length > 1 && (mergesColumns || hasOptionalClauses);
  if (names.length === 0 || names.length < tables.length || hasSchema || mayBeAmbiguous) return undefined;
  return {
    column: naming.reference([column]),
    tables: uniqWith(names, (a, b) => a.length === b.length && naming.sameColumn(a, b)).map((name) =>
      naming.reference(name),
    ),
  };
}

/** The origin of a column of FROM or a join. */
export function originOfColumn(scope: Scope, name: QualifiedName): Origin {
  const [qualifier, own] = [name.at(-2), name.at(-1)];
  const tables = scope.tablesNamed(qualifier);
  const origins = sourcesOf(scope, name).flatMap(({ table, candidates }) =>
    table.isStored ? [] : (originOfCandidates(candidates) ?? (table.scope ? [] : COMPUTED)),
  );
  const origin =
    origins.find(({ numeric }) => numeric) ??
    origins.find(({ computed, onlyIf }) => computed || onlyIf) ??
    origins[0];
  // Under the `*` of one table among several, the column is only a guess.
  if (origin) return tables.length === 1 ? origin : { ...origin, source: undefined };
  if (qualifier && tables.length === 0) return scope.parent ? originOfColumn(scope.parent, name) : STORED;
  return { ...STORED, source: own && storageOf(scope, own, tables) };
}

/** The origins of the columns in an expression. */
export const originsIn = (scope: Scope, tokens: SqlTokens): Origin[] =>
  columnsIn(tokens).map((name) => originOfColumn(scope, name));

/** In a chain of CTEs, many paths lead to one expression. */
const knownOrigins = new WeakMap<SqlTokens, Origin>();

/** An expression is computed; a name is whatever it names, followed back through subqueries and CTEs. */
export function originOf(scope: Scope, tokens: SqlTokens | undefined): Origin {
  if (!tokens) return COMPUTED;
  const name = plainName(tokens);
  if (name) return originOfColumn(scope, name);
  const origin = knownOrigins.get(tokens) ?? originOfExpression(scope, tokens);
  knownOrigins.set(tokens, origin);
  return origin;
}

function originOfExpression(scope: Scope, tokens: SqlTokens): Origin {
  const own = originOfComputed(tokens, originsIn(scope, tokens), scope.context.dialect);
  const subquery = outlineOfSubquery(tokens, scope.context);
  if (subquery?.outputs.length !== 1) return own;
  const arms = scope
    .inner(subquery)
    .arms.map((arm) => (arm ? originOf(arm, arm.outputs[0]?.tokens) : COMPUTED));
  return { ...originOfUnion(arms), computed: true, volatility: own.volatility };
}

function originOfSelected({ scope, output: { column, tokens, isWindow } }: Selected): Origin {
  const origin = column ? originOfColumn(scope, column) : originOf(scope, tokens);
  return isWindow ? { ...origin, isAggregate: true } : origin;
}

/** Returns `undefined` if nothing special is known of the column. */
function originOfCandidates(candidates: readonly SelectedByArm[]): Origin | undefined {
  const arms = candidates.at(-1) ?? [];
  const [last] = arms;
  if (arms.length === 0) return undefined;
  if (!last || arms.length > 1)
    return originOfUnion(arms.map((one) => (one && !last?.isUnderStar ? originOfSelected(one) : COMPUTED)));
  if (last.isUnderStar) {
    const origins = candidates.flatMap(([one]) => (one ? originOfSelected(one) : []));
    return (
      origins.find(({ computed, onlyIf }) => computed || onlyIf) ??
      (origins.length === 1 ? origins[0] : undefined)
    );
  }
  const { shownIf } = last.output;
  const isOnlyOne = candidates.length === 1 && !last.scope.outputs.some(({ column }) => isStar(column));
  return shownIf && isOnlyOne ? { ...originOfSelected(last), onlyIf: shownIf } : originOfSelected(last);
}

/** The origin of one of a query's own result columns. */
export const originOfResult = (scope: Scope, name: Name) => originOfCandidates(resultsNamed(scope, name));

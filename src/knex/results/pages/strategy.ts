// The one decision on how a page is fetched. It depends on the query's shape, the offset and the driver, never on earlier requests.
import { mayReturnSet } from '../../../sql/expressions.js';
import { columnsIn, unqualified, type QualifiedName } from '../../../sql/names.js';
import { isTooDeepToNest } from '../../fill/nesting.js';
import { someSelectWithin } from '../../model/lineage.js';
import type { Output } from '../../model/outputs.js';
import { Scope } from '../../model/scope.js';
import { rowConditionsOf } from '../../model/written-conditions.js';
import { withChosenOptions } from '../chosen-options.js';
import { ResultSet } from '../result-set.js';

export interface PageStrategy {
  readonly rows:
    /** With a key: the query takes a cursor's condition in its own WHERE, and reads the page from an index. */
    | 'keyset in place'
    /** With a key: raw SQL is a derived table, through which the database still reaches the index. */
    | 'keyset over raw SQL'
    /** With a key: a condition within the query would change what its aggregates, its windows or its LIMIT see. */
    | 'keyset over derived table'
    /** With no key: more sorts follow the query's own, so that no two pages have the same row. */
    | 'tie-breakers'
    /** With no key: a mock cannot say which columns there are to sort by. */
    | 'as written'
    /** With no key: more sorts would change which rows a LIMIT or DISTINCT ON keeps. So it runs whole, as a derived table. */
    | 'whole query';
  /** Whether a query of only the sorts and the key skips the earlier rows. */
  readonly findsKeysFirst: boolean;
  /** How all the rows are counted, if that is wanted: in the page's own statement, or by a second query. */
  readonly total?: 'window' | 'subquery' | 'query afterwards' | 'query at once';
}

function rowsStrategyOf({ layout, shape, ties, executor }: ResultSet): PageStrategy['rows'] {
  if (layout.hasKey) {
    if (!layout.isRowByRow || layout.scope.sortsResults || shape.isLimited)
      return 'keyset over derived table';
    return layout.raw ? 'keyset over raw SQL' : 'keyset in place';
  }
  if (ties !== 'pick no rows') return 'whole query';
  return executor.driver.isMock ? 'as written' : 'tie-breakers';
}

/** Whether a query with no key takes one more column, and stays the same otherwise. */
function takesColumn({ layout, shape }: ResultSet): boolean {
  const { scope, isSummary, outputs } = layout;
  if (shape.isLimited || scope.isUnion || scope.outline.distinct || scope.outline.hasRollup) return false;
  return !isSummary || (scope.isGrouped && !outputs.some(({ tokens }) => tokens && mayReturnSet(tokens)));
}

function totalStrategyOf(
  rows: ResultSet,
  strategy: PageStrategy['rows'],
  start: 'offset' | 'cursor',
): PageStrategy['total'] {
  const { layout, shape, dialect, template, executor } = rows;
  const { maxBindings, request, driver } = executor;
  // Groups have all been computed before the page is cut, so a window costs little. Elsewhere it would read every row.
  const needsWindow = layout.hasKey ? strategy === 'keyset over derived table' : layout.isSummary;
  const isInPage =
    start === 'offset' &&
    dialect.paging.countsInPage &&
    !driver.isMock &&
    (layout.hasKey || takesColumn(rows));
  if (!isInPage || (needsWindow && !dialect.paging.countsByWindow))
    return executor.hasOneConnection ? 'query afterwards' : 'query at once';
  if (needsWindow) return 'window';
  // A subquery binds each value a second time, and MySQL would run one with `rand()` in it again for each row.
  const isTooCostly =
    template.isRandom || shape.bindingCount * 4 > maxBindings || isTooDeepToNest(request.bySite, driver);
  return isTooCostly ? 'query afterwards' : 'subquery';
}

/** From this offset on, skipping whole rows costs more than a second query. */
const FAR_OFFSET = 1_000;

/** SQLite lets a condition name an alias, which the query of the keys would lack. */
function namesAliasInCondition({ layout: { scope, aliases }, dialect, template }: ResultSet): boolean {
  const isAlias = (column: QualifiedName) =>
    aliases.some((alias) => template.naming.same(alias, unqualified(column)));
  const namesOne = (arm: Scope) => rowConditionsOf(arm.outline).flatMap(columnsIn).some(isAlias);
  return dialect.grammar.aliasInWhere && aliases.length > 0 && someSelectWithin(scope, namesOne);
}

/** Whether the query has the same rows, in the same order, without its result columns and in a second statement. */
function canFindKeysFirst(rows: ResultSet, strategy: PageStrategy['rows']): boolean {
  const { layout, dialect, template, shape, volatility, executor } = rows;
  if (strategy !== 'keyset in place' && strategy !== 'keyset over raw SQL') return false;
  if (volatility || template.isRandom || shape.isLocking || executor.driver.isMock) return false;
  // On MySQL, a derived table may round a computed sort, or give it another type.
  if (dialect.paging.sortValues.refine && shape.sorts.some(({ column }) => column.computed)) return false;
  const mayAddRows = ({ tokens, column }: Output) =>
    !column && (!tokens || (dialect.paging.hasSetFunctions && mayReturnSet(withChosenOptions(tokens, rows))));
  return (
    !layout.outputs.some((output) => rows.shows(output) && mayAddRows(output)) && !namesAliasInCondition(rows)
  );
}

/** `offset` is absent for a page that starts at a cursor. */
export function pageStrategyOf(
  rows: ResultSet,
  offset: number | undefined,
  isCounted: boolean,
): PageStrategy {
  const strategy = rowsStrategyOf(rows);
  const findsKeysFirst = offset !== undefined && offset >= FAR_OFFSET && canFindKeysFirst(rows, strategy);
  const start = offset === undefined || findsKeysFirst ? 'cursor' : 'offset';
  return {
    rows: strategy,
    findsKeysFirst,
    total: isCounted ? totalStrategyOf(rows, strategy, start) : undefined,
  };
}

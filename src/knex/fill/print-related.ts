// Relations as EXISTS and scalar subqueries, each of which can use the index on its foreign key.
import sumBy from 'lodash/sumBy.js';
import type { Comparison, Condition, Exists } from '../../conditions/condition.js';
import { countSubqueries } from '../../conditions/relations.js';
import { Argument, sql, type Sql } from '../building/sql.js';
import type { Bind } from '../dialects/parts/values.js';
import type { Builder } from '../internals/builder.js';
import { sqlColumns } from '../tree/node-tools.js';
import type { ListColumn, ScalarNode, SqlColumn, Subquery } from '../tree/nodes.js';
import type { Filler } from './filler.js';
import { fillPieces, printColumn } from './print-column.js';
import { bindAsArray, printComparison } from './print-comparison.js';
import { narrow } from './reshape.js';

/** Prints a condition. It is handed down, as conditions and relations hold each other. */
type Print = (condition: Condition, filler: Filler, outermost: true) => Sql;

/** The subquery, made to select one expression from the rows that meet a condition. */
export function selectFrom(
  { query }: Subquery,
  expression: Sql,
  condition: Sql | undefined,
  filler: Filler,
  hint?: string,
): Sql {
  const builder = filler.with({ childFilters: undefined }).fill(query) as Builder;
  const narrowed = condition === undefined ? builder : narrow(builder, 'where', filler.fragment(condition));
  return new Argument(
    (hint ? narrowed.hintComment(hint) : narrowed).select(filler.fragment(expression).asRaw()),
  );
}

export function printScalar({ subquery, pieces }: ScalarNode, filler: Filler, print: Print): Sql {
  const parts = subquery.isMany ? filler.options.childFilters : undefined;
  const condition = parts && print({ kind: 'all', parts }, filler.with({ childFilters: undefined }), true);
  return selectFrom(subquery, fillPieces(pieces, filler), condition, filler);
}

function plannerHint({ dialect: { manySubqueries }, bySite }: Filler): string | undefined {
  return manySubqueries && sumBy(bySite, countSubqueries) >= manySubqueries.count
    ? manySubqueries.hint
    : undefined;
}

/** Whether a row of the last subquery, reached through the others, meets the condition. Never unknown. */
function existsThrough(
  subqueries: readonly Subquery[],
  condition: Sql | undefined,
  negated: boolean,
  filler: Filler,
): Sql {
  const printed = subqueries.reduceRight<Sql | undefined>((inner, subquery) => {
    if (!subquery.isLimited || inner === undefined)
      return sql`exists ${selectFrom(subquery, '1', inner, filler, plannerHint(filler))}`;
    return sql`(coalesce(${selectFrom(subquery, sql`case when ${inner} then 1 end`, undefined, filler)}, 0) = 1)`;
  }, condition)!;
  return negated ? sql`not ${printed}` : printed;
}

/** `tags=a` as the list's own operator, where the database has one that an index can serve. */
function printContains(
  { access, column, path }: ListColumn,
  part: Condition | undefined,
  filler: Filler,
): Sql | undefined {
  if (part?.kind !== 'comparison' || part.operator !== 'eq' || part.negated) return undefined;
  const printed = printColumn(column, undefined, filler);
  const bindOne: Bind | undefined =
    part.values.length === 1 ? (binder) => filler.bind(part, binder) : undefined;
  const contains = access.contains?.(printed, path, {
    comparison: part,
    bindOne,
    bindAll: (binder) => bindAsArray(part, binder, filler),
  });
  return contains && sql`(${printed} is not null and ${contains})`;
}

export function printExists(
  { relation, part, negated, fails, childFilters }: Exists,
  filler: Filler,
  print: Print,
): Sql {
  const { subqueries, list } = sqlColumns.of(relation).rows!;
  const contains = list && !fails ? printContains(list, part, filler) : undefined;
  if (contains) return existsThrough(subqueries, contains, negated, filler);
  const printed = part && print(part, filler, true);
  const own = printed && fails ? sql`case when ${printed} then 1 else 0 end = 0` : printed;
  const condition = childFilters
    ? [print({ kind: 'all', parts: childFilters }, filler, true), own ? sql` and ${own}` : '']
    : own;
  if (!list) return existsThrough(subqueries, condition, negated, filler);
  const column = printColumn(list.column, undefined, filler);
  const items = list.access.items(column, list.path);
  const from = sql` from ${items}${condition ? [' where ', condition] : ''}`;
  const hasItem = list.access.count
    ? sql`((select ${list.access.count(column)}${from}) > 0)`
    : sql`exists (select 1${from})`;
  return existsThrough(subqueries, hasItem, negated, filler);
}

/** For a field of a `one`. If NULL passes the comparison, so does a missing row, and the SQL asks that no row fails it. */
export function printComparisonThrough(
  comparison: Comparison,
  { subqueries, inner }: NonNullable<SqlColumn['through']>,
  filler: Filler,
): Sql {
  const passesNull =
    comparison.operator === 'null' ? !comparison.negated : comparison.negated && comparison.field.keepNulls;
  return existsThrough(
    subqueries,
    printComparison({ ...comparison, negated: comparison.negated !== passesNull }, filler, inner),
    passesNull,
    filler,
  );
}

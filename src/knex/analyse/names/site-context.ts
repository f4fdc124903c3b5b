import type { Aggregate } from '../../../conditions/field.js';
import { filtersRowsIn } from '../../../contract/clause-name.js';
import type { SiteContext } from '../../../contract/site-context.js';
import type { Column } from '../../../placeholders/field-spec.js';
import type { FieldsMark, Marker } from '../../../placeholders/marker.js';
import { isAggregate } from '../../../sql/expressions.js';
import { textOf } from '../../../sql/names.js';
import { expressionOf } from '../../model/expressions.js';
import { snapshot } from '../../snapshot/take.js';
import type { SqlColumn } from '../../tree/nodes.js';
import type { Context } from '../context.js';
import { resolvePart, type Resolved } from './columns.js';
import { searchedIndexOf } from './full-text.js';
import { atPath, listOf } from './json.js';
import { relate } from './relations.js';

/** A column of a known table takes the name that the table has in this query. */
function resolveColumn(column: Column, table: string | undefined, context: Context): Resolved {
  const { scope, clause, client } = context;
  const tables = scope.outline.tables.filter(({ name }) => name && textOf(name) === table);
  const owner = (tables.find(({ alias }) => alias?.text === table) ?? tables[0])?.alias;
  const isQualified = owner && typeof column === 'string' && !(clause === 'order' && scope.sortsResults);
  return resolvePart(isQualified ? `${owner.text}.${column}` : snapshot(column, client), context);
}

/** The result column that a field names, if it does. */
export const outputNamed = (column: Column, { scope }: Context) =>
  typeof column === 'string' ? scope.output({ text: column, spelling: 'bound' }) : undefined;

/** Whether a field is an aggregate already, by its own expression or as an alias. */
export function isAggregated(column: Column, context: Context): boolean {
  if (typeof column === 'string') return isAggregate(outputNamed(column, context)?.tokens);
  return typeof column !== 'function' && isAggregate(expressionOf(snapshot(column, context.client), context));
}

/** Aggregates belong to HAVING and the rest to WHERE, so one `fields` can stand in both. */
function formsOf(
  name: string,
  marker: Marker<FieldsMark>,
  context: Context,
): readonly (Aggregate | undefined)[] {
  const { clause, scope, filtersRows, filtersGroups } = context;
  const { aggregates = [], column = name } = marker.mark.fields.get(name)!;
  if (aggregates.length > 0 && (clause === 'having' || (clause === 'order' && scope.isGrouped)))
    return aggregates;
  if (clause === 'having')
    return filtersRows.has(marker) && !isAggregated(column, context) ? [] : [undefined];
  return filtersRowsIn(clause) && filtersGroups.has(marker) && isAggregated(column, context)
    ? []
    : [undefined];
}

/** What the contract has to know of a placeholder that stands here. */
export function siteContextOf(context: Context): SiteContext<SqlColumn> {
  const site: SiteContext<SqlColumn> = {
    clause: context.clause,
    outerClause: context.outerClause,
    required: context.writes,
    writes: context.writes,
    conditional: context.conditional,
    query: context.scope,
    resolve(column, options, table) {
      const resolved = atPath(resolveColumn(column, table, context), options, context);
      // A condition within an expression picks no rows, and GROUP BY may have to repeat it exactly.
      return context.clause === 'column'
        ? { ...resolved, column: { ...resolved.column, isIndexable: false } }
        : resolved;
    },
    hasColumn: (name) => outputNamed(name, context) !== undefined,
    formsOf: (name, marker) => formsOf(name, marker, context),
    relate: (relation) => relate(relation, context, site),
    fullTextIndex: (box) => searchedIndexOf(box, context),
    list: (column, options, table) => listOf(resolveColumn(column, table, context), options, context),
  };
  return site;
}

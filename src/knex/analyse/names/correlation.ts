import { RelationSpec } from '../../../placeholders/relation-spec.js';
import { operandsOf, parseLogic } from '../../../sql/boolean.js';
import { columnsIn, partsOf, plainName, textOf, type QualifiedName } from '../../../sql/names.js';
import { keyAt } from '../../../sql/tokens.js';
import { Scope } from '../../model/scope.js';
import {
  isRawSql,
  itemsOf,
  type QuerySnapshot,
  type Snapshot,
  type StatementSnapshot,
} from '../../snapshot/snapshot.js';
import { tokensOf, type SqlTokens } from '../../snapshot/tokens.js';
import { childrenOf, statementsIn } from '../../snapshot/walk.js';
import { is } from '../../tree/pieces.js';
import type { Context } from '../context.js';

// Within a subquery, a table hides an outer table of the same name. `nodes.parent_id = nodes.id` then compares a row with itself.

/** The qualified names in some tokens, those within subqueries too. */
function qualifiedNamesIn(tokens: SqlTokens, context: Context): QualifiedName[] {
  return tokens.flatMap((token, at) => {
    if (token.kind === 'brackets') return qualifiedNamesIn(token.tokens, context);
    if (token.kind === 'binding' && is(token.binding.node, 'query'))
      return conditionColumns(token.binding.node, context).flat();
    const name = keyAt(tokens, at + 1) === '.' ? plainName(tokens.slice(at, at + 3)) : partsOf(token);
    return name && name.length > 1 ? [name] : [];
  });
}

function columnsOfTokens(tokens: SqlTokens, context: Context): QualifiedName[] {
  return [...columnsIn(tokens).filter((name) => name.length === 1), ...qualifiedNamesIn(tokens, context)];
}

/** For each comparison in a part of a query, the columns that it mentions. */
function conditionColumns(part: Snapshot, context: Context): QualifiedName[][] {
  const each = (parts: readonly Snapshot[]) => parts.flatMap((one) => conditionColumns(one, context));
  if (is(part, 'query'))
    return each([
      part.single.props.table,
      ...statementsIn(part.statements, 'where', 'join', 'having', 'union'),
    ]);
  if (is(part, 'joinGroup')) return each(part.clauses);
  if (isRawSql(part))
    return operandsOf(parseLogic(tokensOf(part, context.dialect))).map((tokens) =>
      columnsOfTokens(tokens, context),
    );
  if (!is(part, 'object')) return [];
  const { column, value, table, clauses, asColumn, type } = part.props;
  if (column === undefined) return each([value, table, ...itemsOf(clauses)]);
  // Knex takes text for a column only in `whereColumn` and in ON.
  const isColumn = (side: Snapshot) =>
    typeof side !== 'string' ||
    asColumn ||
    type === 'onBasic' ||
    (/^\w+\.\w+$/.test(side) && side.startsWith(`${String(column).split('.')[0]}.`));
  const sides = [column, ...itemsOf(value).filter(isColumn)];
  return [sides.flatMap((side) => columnsOfTokens(tokensOf(side, context.dialect), context))];
}

const mentionsSelect = (tokens: SqlTokens): boolean =>
  tokens.some(
    (token) => token.key === 'select' || (token.kind === 'brackets' && mentionsSelect(token.tokens)),
  );

/** Whether a part of a query has SQL that `conditionColumns` does not read in full. */
function hasHiddenColumns(part: Snapshot | StatementSnapshot, context: Context): boolean {
  if (is(part, 'optional')) return part.statements.some((one) => hasHiddenColumns(one, context));
  if (is(part, 'marker')) return part.marker.is('anyOf', 'allOf', 'not', 'choice');
  if (
    is(part, 'query') &&
    (part.single.props.table !== undefined || statementsIn(part.statements, 'columns').length > 0)
  )
    return true;
  if (isRawSql(part) && mentionsSelect(tokensOf(part, context.dialect))) return true;
  return childrenOf(part).some((child) => hasHiddenColumns(child, context));
}

/** Throws if a relation's subquery is sure not to refer to the outer row. It would give every row the same answer. */
export function checkCorrelation(
  relation: RelationSpec,
  query: QuerySnapshot,
  inner: Scope,
  outer: Context,
): void {
  const { naming } = outer;
  const { tables } = inner.outline;
  const comparisons = conditionColumns(query, outer);
  const isOuter = (name: QualifiedName) =>
    name.length > 1 && !tables.some(({ alias }) => naming.same(alias, name.at(-2)));
  if (comparisons.flat().some(isOuter)) return;

  const pairs = comparisons.filter((columns) => columns.length > 1);
  const hiding = tables.find(({ alias }) =>
    outer.scope.outline.tables.some(
      (table) => naming.same(alias, table.alias) || naming.same(alias, table.name?.at(-1)),
    ),
  );
  if (hiding?.alias && pairs.length > 0) {
    const table = hiding.name ? textOf(hiding.name) : hiding.alias.text;
    throw relation.error(
      `never refers to the outer row, because ${hiding.alias.text} means the subquery's own table there. Give that table an alias: db('${table} as related').whereRaw('related.… = ${hiding.alias.text}.…')`,
    );
  }

  // A `one` may pick one row for all, such as the settings.
  const picksRow =
    query.single.props.limit !== undefined || statementsIn(query.statements, 'where').length > 0;
  const mayBeMeant =
    (relation.kind === 'one' && picksRow) ||
    pairs.flat().some((name) => name.length === 1) ||
    tables.some(({ name }) => !name) ||
    query.statements.some((statement) => hasHiddenColumns(statement, outer));
  if (mayBeMeant) return;
  const [own, parent] = [tables[0], outer.scope.outline.tables[0]].map(
    (table) => table?.alias?.text ?? 'parent',
  );
  throw relation.error(
    `never refers to the outer row, so every row would have the same related rows. Add a condition such as .whereRaw('${own}.… = ${parent}.…')`,
  );
}

import { RelationSpec } from '../../../placeholders/relation-spec.js';
import { operandsOf, parseLogic } from '../../../sql/boolean.js';
import { columnsIn, partsOf, plainName, textOf, type QualifiedName } from '../../../sql/names.js';
import { keyAt } from '../../../sql/tokens.js';
import { isRawSql, itemsOf, type QuerySnapshot, type Snapshot } from '../../snapshot/snapshot.js';
import { tokensOf, type SqlTokens } from '../../snapshot/tokens.js';
import { statementsIn } from '../../snapshot/walk.js';
import { is } from '../../tree/pieces.js';
import type { Context } from '../context.js';
import { Scope } from './scope.js';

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

/** Throws if a relation's table hides the outer one, so that its subquery cannot refer to the outer row. */
export function checkCorrelation(
  relation: RelationSpec,
  query: QuerySnapshot,
  inner: Scope,
  outer: Context,
): void {
  const { naming } = outer;
  const { tables } = inner.outline;
  const outerTables = outer.scope.outline.tables ?? [];
  const hiding = tables.find(({ alias }) =>
    outerTables.some((table) => naming.same(alias, table.alias) || naming.same(alias, table.name?.at(-1))),
  );
  if (!hiding?.alias) return;
  const comparisons = conditionColumns(query, outer);
  const isOuter = (name: QualifiedName) =>
    name.length > 1 && !tables.some(({ alias }) => naming.same(alias, name.at(-2)));
  if (comparisons.flat().some(isOuter) || comparisons.every((columns) => columns.length < 2)) return;
  const table = hiding.name ? textOf(hiding.name) : hiding.alias.text;
  throw relation.error(
    `never refers to the outer row, because ${hiding.alias.text} means the subquery's own table there. Give that table an alias: db('${table} as related').whereRaw('related.… = ${hiding.alias.text}.…')`,
  );
}

// What a request must have switched on for a column to be there.
import type { Switch } from '../../../contract/site.js';
import { isAggregate } from '../../../sql/expressions.js';
import { columnsIn, type QualifiedName } from '../../../sql/names.js';
import type { Output } from '../../model/outputs.js';
import type { SqlTokens } from '../../snapshot/tokens.js';
import type { Node, SqlColumn } from '../../tree/nodes.js';
import { argument } from '../../tree/pieces.js';
import type { Context } from '../context.js';

const isSameSwitch = (a: Switch | undefined, b: Switch | undefined) =>
  a !== undefined && a.name === b?.name && a.option === b.option && a.when === b.when;

/** Whether the rows are still grouped if a flag leaves this item out of GROUP BY. */
function staysGrouped(group: Output, { scope: { outline, outputs } }: Context): boolean {
  const isOtherCallback = ({ shownIf }: Output) =>
    shownIf?.name === group.shownIf?.name && shownIf?.when !== group.shownIf?.when;
  return (
    outline.groups.some((other) => !other.isInFlag || isOtherCallback(other)) ||
    outputs.some(({ isInFlag, tokens }) => !isInFlag && isAggregate(tokens))
  );
}

/** After grouping or DISTINCT a column is there only if it has been grouped by or selected, which a request may decide. */
export function switchOfGroup(
  name: QualifiedName,
  selected: Output | undefined,
  context: Context,
): Switch | undefined {
  const { scope, naming, clause } = context;
  if ((clause !== 'order' && clause !== 'having') || selected?.sharesName) return undefined;
  const { groups, distinct } = scope.outline;
  if (distinct === 'rows' && clause === 'order' && selected?.shownIf) return selected.shownIf;
  const isIt = (group: Output) =>
    (group.shownIf?.when === undefined && isSameSwitch(group.shownIf, selected?.shownIf)) ||
    naming.sameColumn(group.column, selected?.column ?? name) ||
    (name.length === 1 && naming.same(group.name, name[0]));
  const [group, other] = isAggregate(selected?.tokens) ? [] : groups.filter(isIt);
  return group && !other && (!group.isInFlag || staysGrouped(group, context)) ? group.shownIf : undefined;
}

/** A name that flags give to several expressions stands for the one that the request has. `plain` is the name as it was written. */
export function switchedColumn(
  plain: SqlColumn,
  outputs: readonly Output[],
  expressionOf: (output: Output) => SqlColumn | undefined,
): SqlColumn | undefined {
  const options = outputs.flatMap((output) => {
    const { pieces } = (output.shownIf && expressionOf(output)) ?? {};
    return output.shownIf && pieces ? { shownIf: output.shownIf, pieces } : [];
  });
  if (options.length === 0) return undefined;
  const pieces = [argument<Node>({ kind: 'switched', options, otherwise: plain.pieces })];
  return { ...plain, computed: true, source: undefined, isIndexable: false, pieces, sql: undefined };
}

/** The flag that joins a table which an expression names. */
export function flagOfJoin(tokens: SqlTokens, { scope }: Context): Switch | undefined {
  return columnsIn(tokens)
    .filter((column) => column.length > 1)
    .map((column) => scope.tablesNamed(column.at(-2)))
    .find(([table, other]) => table?.joinedIf && table.alias && !other)?.[0]?.joinedIf;
}

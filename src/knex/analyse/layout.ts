import { isStar } from '../../sql/names.js';
import type { ResultLayout } from '../model/layout.js';
import { Scope } from '../model/scope.js';
import type { SqlTokens } from '../snapshot/tokens.js';
import type { Piece } from '../tree/nodes.js';
import { ConditionLists } from './condition-lists.js';
import type { Context } from './context.js';
import { completePeriods } from './names/periods.js';

function analyseAgain(tokens: SqlTokens, first: Context): Piece[] {
  const context = {
    ...first,
    clause: 'select',
    declarations: first.declarations.forSecondAnalysis(),
    periods: [],
    conditionLists: new ConditionLists(),
  };
  const pieces = context.analyseTokens(tokens);
  completePeriods({ ...first, periods: context.periods });
  return pieces;
}

export function layoutOf(
  scope: Scope,
  context: Context,
  own: Pick<ResultLayout, 'ordering' | 'hasLimit' | 'raw'>,
): ResultLayout {
  const { outline, isUnion, isSummary } = scope;
  const { naming } = context;
  const outputs = scope.results ?? outline.outputs;
  const aliases = outline.tables.flatMap(({ alias }) => alias ?? []);
  const stars = outputs.flatMap(({ column }) => (column && isStar(column) ? [column.slice(0, -1)] : []));
  const names = new Set(outputs.map(({ name }) => name?.text.replaceAll('_', '').toLowerCase()));
  const isOneStar = outputs.length === 1 && (stars[0]?.length !== 0 || outline.tables.length === 1);

  const isJoin = outline.tables.length > 1 && !isUnion;
  return {
    scope,
    ...own,
    analyseResult: (tokens) => analyseAgain(tokens, { ...context, scope }),
    hasKey: Boolean(own.ordering?.key.length),
    outputs,
    isSummary,
    isRowByRow: !isSummary && !isUnion && !outputs.some((output) => output.isWindow || output.sortsByName),
    isPlain: outputs.every(({ column }) => column),
    aliases: outputs.flatMap(({ name, column }) =>
      name && !naming.same(name, column?.at(-1)) ? [name] : [],
    ),
    mayRepeatNames: stars.length > 0 ? !isOneStar : names.size < outputs.length || names.has(undefined),
    width:
      stars.length > 0 || outputs.some(({ conditional, name }) => conditional || !name)
        ? undefined
        : outputs.length,
    sources:
      aliases.length === outline.tables.length ? aliases.map((alias) => naming.reference([alias])) : [],
    starred: isJoin ? stars.filter((table) => table.length > 0).map((table) => naming.reference(table)) : [],
  };
}

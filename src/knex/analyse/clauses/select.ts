import mapValues from 'lodash/mapValues.js';
import takeWhile from 'lodash/takeWhile.js';
import { TemplateError } from '../../../errors.js';
import type { Marker } from '../../../placeholders/marker.js';
import { isStar, splitAlias } from '../../../sql/names.js';
import { bindingsIn } from '../../../sql/tokens.js';
import { rawColumns } from '../../building/statements.js';
import { solePeriod } from '../../model/expressions.js';
import { tokensOfValue } from '../../model/outputs.js';
import { isRawSql, itemsOf, objectOf, type ClauseSnapshot, type Snapshot } from '../../snapshot/snapshot.js';
import { markerAt, tokensOf } from '../../snapshot/tokens.js';
import { firstMarker } from '../../snapshot/walk.js';
import { list, props, sqlColumns, sqlNode } from '../../tree/node-tools.js';
import type { ChosenNode, Guarded, Node, OrderByNode, Piece } from '../../tree/nodes.js';
import { argument, identifier, is } from '../../tree/pieces.js';
import { analyseBareValue } from '../conditions/placeholder.js';
import { inClause, type Context } from '../context.js';
import { analysePeriodKey } from '../names/periods.js';
import { analyseChosen, refuseMany } from '../names/shaping.js';
import { siteContextOf } from '../names/site-context.js';
import { rawNodeOf } from '../raw/statements.js';
import { OrderByAnalyser } from './order-by.js';
import { groupByPositions, repeatsValue } from './repeated-values.js';

/** Makes the SQL around a column's expression, given the name that it would have in the results. */
type Wrap = (pieces: readonly Piece[], alias?: string) => Piece[];

/** Where `$1` and `$2` are different expressions, an option with a binding is grouped by as its place in the SELECT. */
function asGroup(
  name: string,
  option: string,
  pieces: readonly Piece[],
  { dialect, scope }: Context,
): readonly Piece[] {
  const outputs = scope.outputs;
  const own = outputs.find(({ shownIf }) => shownIf?.name === name && shownIf.option === option);
  const hasValues = bindingsIn(own?.tokens ?? []).some(
    (token) => token.name === undefined && !markerAt(token)?.is('period'),
  );
  if (!hasValues || !dialect.grammar.numbersBindings) return pieces;
  const before = takeWhile(outputs, ({ shownIf }) => shownIf?.name !== name);
  if (before.some(({ column, conditional, shownIf }) => isStar(column) || (conditional && !shownIf))) {
    throw new TemplateError(
      `The option ${option} of ${name} has a binding, and is grouped by. Select it before any * or optional column`,
    );
  }
  return [
    argument({ kind: 'position', before: before.map(({ shownIf }) => shownIf), own: { name, option } }),
  ];
}

/** A placeholder as a column: there when its parameter has a value. */
function analyseSwitch(marker: Marker, context: Context, wrap: Wrap): Guarded | ChosenNode {
  if (marker.is('choice'))
    return analyseChosen(marker, context, (pieces, key) =>
      context.clause === 'group' ? asGroup(marker.name, key, pieces, context) : wrap(pieces, key),
    );
  if (!marker.is('placeholder'))
    throw marker.error(`cannot be a column in ${context.clause}. Use placeholder()`);
  const siteContext = { ...siteContextOf(context), required: false };
  const { site, field } = context.declarations.placeholder('column', marker, siteContext);
  const { column = field.name } = marker.mark.options;
  const alias =
    splitAlias(tokensOfValue(column, context))[1]?.text ??
    (typeof column === 'string' ? undefined : field.name);
  return { kind: 'guarded', sites: [site.index], node: sqlNode(...wrap(sqlColumns.of(field).pieces, alias)) };
}

function aliased(pieces: readonly Piece[], alias: Snapshot, { dialect }: Context): Piece[] {
  return typeof alias === 'string'
    ? [...pieces, dialect.grammar.aliasKeyword, identifier(alias)]
    : [...pieces];
}

/** What stands under an alias or in an aggregate is one expression. */
function asOne<Part extends Snapshot>(part: Part): Part {
  const own: Snapshot = part;
  if (is(own, 'marker') && own.marker.is('choice')) refuseMany(own.marker);
  return part;
}

function analyseItem(item: Snapshot, context: Context, named: boolean): Node {
  if (is(item, 'list')) return list(item.items.map((part) => analyseItem(part, context, named)));
  if (is(item, 'object'))
    return props(
      mapValues(item.props, (part) => analyseItem(asOne(part), context, false)),
      true,
    );
  if (context.clause === 'group' && !is(item, 'marker')) {
    const tokens = tokensOf(item, context.dialect);
    const periodKey = analysePeriodKey(tokens, context);
    if (periodKey) return sqlNode(argument(periodKey));
    if (is(item, 'raw') && repeatsValue(tokens, context))
      return rawNodeOf(item, context.analyseTokens(groupByPositions(tokens, context)));
  }
  if (!is(item, 'marker')) return context.analyse(item);
  if (item.marker.is('value') && context.clause === 'select') return analyseBareValue(item.marker, context);
  const wrap: Wrap = (pieces, alias) => aliased(pieces, named ? alias : undefined, context);
  return analyseSwitch(item.marker, context, wrap);
}

/** Knex pastes a window's raw SQL in as text, values and all, so a window with placeholders is printed here. */
function analyseWindow(
  { props: { method, raw, alias, order, partitions } }: ClauseSnapshot,
  context: Context,
): Node {
  const columnOf = (item: Snapshot) => (is(item, 'object') ? item.props.column : item);
  let window: Piece[];
  if (isRawSql(raw)) {
    window = [`${String(method)}() over (`, argument(context.analyse(raw)), ')'];
  } else {
    // A window cannot see the aliases of its own SELECT.
    const ordering = new OrderByAnalyser(true);
    for (const item of itemsOf(raw ?? order)) {
      const direction = is(item, 'object') ? item.props.order : undefined;
      ordering.add(objectOf({ value: columnOf(item), direction }), inClause('window', context), []);
    }
    const columns = itemsOf(partitions).map((item) =>
      analyseItem(columnOf(item), inClause('window', context), false),
    );
    const whenEmpty = context.dialect.sorting.noOrder;
    const orderBy: OrderByNode = { kind: 'orderBy', ordering: ordering.finish(), whenEmpty };
    window = [argument({ kind: 'window', method: String(method), partitions: columns, orderBy })];
  }
  return props(rawColumns(list([sqlNode(...aliased(window, alias, context))])));
}

/** Analyses one statement of a SELECT or a GROUP BY. It may become two. */
export function analyseColumns(statement: ClauseSnapshot, context: Context): Node[] {
  const { type, value, method, alias, aggregateDistinct, distinct, distinctOn } = statement.props;
  const groupsByPeriod =
    context.clause === 'group' && context.scope.outputs.some(({ tokens }) => solePeriod(tokens));
  if (!(firstMarker(statement) || groupsByPeriod) || type === 'json') return [context.analyse(statement)];
  if (type === 'analytic') return [analyseWindow(statement, context)];
  if (type === 'aggregateRaw' && is(value, 'marker')) {
    const opening = `${String(method)}(${aggregateDistinct ? 'distinct ' : ''}`;
    const wrap: Wrap = (pieces) => aliased([opening, ...pieces, ')'], alias, context);
    return [props(rawColumns(list([analyseSwitch(asOne(value).marker, context, wrap)])))];
  }
  const own = props({
    ...statement.props,
    value: analyseItem(value, context, context.clause === 'select' && type === undefined && !distinctOn),
  });
  // DISTINCT is the whole query's, and stays though the columns that came with it drop out.
  return distinct ? [props({ ...statement.props, value: list([]) }), own] : [own];
}

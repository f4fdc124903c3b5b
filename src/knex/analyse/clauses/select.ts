import type { Marker } from '../../../placeholders/marker.js';
import { argument, identifier, is, itemsOf, list, props, sqlNode } from '../../node-tools.js';
import type { Guarded, Node, Piece, Props, SqlColumn } from '../../nodes.js';
import { snapshot } from '../../snapshot/take.js';
import { firstMarker } from '../../snapshot/walk.js';
import { rawColumns } from '../../statements.js';
import { analyseBareValue } from '../conditions/comparison.js';
import type { Context } from '../context.js';
import { siteContextOf } from '../names/columns.js';
import { expressionOf } from '../names/outputs.js';
import { OrderByAnalyser } from './order-by.js';

/** A placeholder as a column: there when its parameter has a value. `dress` makes the SQL round it. */
function analyseToggle(
  marker: Marker,
  context: Context,
  wrap: (pieces: readonly Piece[], alias?: string) => Piece[],
): Guarded {
  if (!marker.is('placeholder'))
    throw marker.error(`cannot be a column in ${context.clause}. Use placeholder()`);
  const { declarations } = context;
  const site = declarations.placeholder('column', marker, { ...siteContextOf(context), required: false });
  const field = declarations.sites[site]!.fields[0]!;
  const { column = field.name } = marker.mark.options;
  const alias =
    expressionOf(snapshot(column, context.client))[1] ??
    (typeof column === 'string' ? undefined : field.name);
  return {
    kind: 'guarded',
    sites: [site],
    node: sqlNode(...wrap((field.column as SqlColumn).pieces, alias)),
  };
}

const bare = (pieces: readonly Piece[]) => [...pieces];

function aliased(pieces: readonly Piece[], alias: string | undefined, { dialect }: Context): Piece[] {
  return alias ? [...pieces, dialect.aliasKeyword, identifier(alias)] : [...pieces];
}

function analyseItem(node: Node, context: Context, named: boolean): Node {
  if (is(node, 'list')) return list(node.items.map((item) => analyseItem(item, context, named)));
  if (is(node, 'props')) {
    const entries = Object.entries(node.props).map(([alias, item]) => [
      alias,
      analyseItem(item, context, false),
    ]);
    return props(Object.fromEntries(entries), true);
  }
  if (!is(node, 'marker')) return context.analyse(node);
  if (node.marker.is('value') && context.clause === 'select') return analyseBareValue(node.marker, context);
  return analyseToggle(
    node.marker,
    context,
    named ? (pieces, alias) => aliased(pieces, alias, context) : bare,
  );
}

/** Knex pastes a window's raw SQL in as text, values and all, so a window with placeholders is printed here. */
function analyseWindow({ props: { method, raw, alias, order, partitions } }: Props, context: Context): Node {
  const columnOf = (item: Node) => (is(item, 'props') ? item.props.column : item);
  let window: Piece[];
  if (is(raw, 'raw')) {
    window = [`${String(method)}() over (`, argument(context.analyse(raw)), ')'];
  } else {
    // A window cannot see the aliases of its own SELECT.
    const ordering = new OrderByAnalyser(true);
    for (const item of itemsOf(raw ?? order)) {
      const direction = is(item, 'props') ? item.props.order : undefined;
      ordering.add(props({ value: columnOf(item), direction }), { ...context, clause: 'window' }, []);
    }
    const analysed = itemsOf(partitions).map((item) => analyseItem(columnOf(item), context, false));
    window = [
      argument({ kind: 'window', method: String(method), partitions: analysed, ordering: ordering.finish() }),
    ];
  }
  return props(
    rawColumns(list([sqlNode(...aliased(window, (alias ?? undefined) as string | undefined, context))])),
  );
}

/** Binds one statement of a SELECT or a GROUP BY. */
export function analyseColumns(statement: Props, context: Context): Node {
  const { type, value, method, alias, aggregateDistinct, distinct } = statement.props;
  if (!firstMarker(statement)) return statement;
  if (type === 'analytic') return analyseWindow(statement, context);
  if (type === 'json') return context.analyse(statement);
  if (type === 'aggregateRaw' && is(value, 'marker')) {
    const call = (pieces: readonly Piece[]) => [
      `${String(method)}(${aggregateDistinct ? 'distinct ' : ''}`,
      ...pieces,
      ')',
    ];
    const toggle = analyseToggle(value.marker, context, (pieces) =>
      aliased(call(pieces), alias as string | undefined, context),
    );
    return props(rawColumns(list([toggle])));
  }
  const analysed = analyseItem(
    value,
    context,
    context.clause === 'select' && type === undefined && !statement.props.distinctOn,
  );
  // DISTINCT is the whole query's, and stays though the columns that came with it drop out.
  if (distinct)
    return list([
      props({ ...statement.props, value: list([]) }),
      props({ ...statement.props, value: analysed }),
    ]);
  return props({ ...statement.props, value: analysed });
}

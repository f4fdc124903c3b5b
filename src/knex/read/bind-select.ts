import type { Marker } from '../../placeholders/marker.js';
import { argument, identifier, is, itemsOf, list, props, sqlNode } from '../node-tools.js';
import type { Guarded, Node, Piece, Props, SqlColumn } from '../nodes.js';
import { rawColumns } from '../statements.js';
import { bindBareValue } from './bind-comparison.js';
import { OrderingBinder } from './bind-order.js';
import { placeOf } from './columns.js';
import type { Context } from './context.js';
import { expressionOf } from './outputs.js';
import { snapshot } from './snapshot.js';
import { firstMarker } from './walk.js';

/** A placeholder as a column: there when its parameter has a value. `dress` makes the SQL round it. */
function bindToggle(
  marker: Marker,
  context: Context,
  dress: (pieces: readonly Piece[], alias?: string) => Piece[],
): Guarded {
  if (!marker.is('placeholder'))
    throw marker.error(`cannot be a column in ${context.clause}. Use placeholder()`);
  const { declarations } = context;
  const site = declarations.placeholder('column', marker, { ...placeOf(context), required: false });
  const field = declarations.sites[site]!.fields[0]!;
  const { column = field.name } = marker.mark.options;
  const alias =
    expressionOf(snapshot(column, context.client))[1] ??
    (typeof column === 'string' ? undefined : field.name);
  return {
    kind: 'guarded',
    sites: [site],
    node: sqlNode(...dress((field.column as SqlColumn).pieces, alias)),
  };
}

const bare = (pieces: readonly Piece[]) => [...pieces];

function aliased(pieces: readonly Piece[], alias: string | undefined, { dialect }: Context): Piece[] {
  return alias ? [...pieces, dialect.aliasKeyword, identifier(alias)] : [...pieces];
}

function bindItem(node: Node, context: Context, named: boolean): Node {
  if (is(node, 'list')) return list(node.items.map((item) => bindItem(item, context, named)));
  if (is(node, 'props')) {
    const entries = Object.entries(node.props).map(([alias, item]) => [
      alias,
      bindItem(item, context, false),
    ]);
    return props(Object.fromEntries(entries), true);
  }
  if (!is(node, 'marker')) return context.bind(node);
  if (node.marker.is('value') && context.clause === 'select') return bindBareValue(node.marker, context);
  return bindToggle(node.marker, context, named ? (pieces, alias) => aliased(pieces, alias, context) : bare);
}

/** Knex pastes a window's raw SQL in as text, values and all, so a window with placeholders is printed here. */
function bindWindow({ props: { method, raw, alias, order, partitions } }: Props, context: Context): Node {
  const columnOf = (item: Node) => (is(item, 'props') ? item.props.column : item);
  let window: Piece[];
  if (is(raw, 'raw')) {
    window = [`${String(method)}() over (`, argument(context.bind(raw)), ')'];
  } else {
    // A window cannot see the aliases of its own SELECT.
    const ordering = new OrderingBinder(true);
    for (const item of itemsOf(raw ?? order)) {
      const direction = is(item, 'props') ? item.props.order : undefined;
      ordering.add(props({ value: columnOf(item), direction }), { ...context, clause: 'window' }, []);
    }
    const bound = itemsOf(partitions).map((item) => bindItem(columnOf(item), context, false));
    window = [
      argument({ kind: 'window', method: String(method), partitions: bound, ordering: ordering.finish() }),
    ];
  }
  return props(
    rawColumns(list([sqlNode(...aliased(window, (alias ?? undefined) as string | undefined, context))])),
  );
}

/** Binds one statement of a SELECT or a GROUP BY. */
export function bindColumns(statement: Props, context: Context): Node {
  const { type, value, method, alias, aggregateDistinct, distinct } = statement.props;
  if (!firstMarker(statement)) return statement;
  if (type === 'analytic') return bindWindow(statement, context);
  if (type === 'json') return context.bind(statement);
  if (type === 'aggregateRaw' && is(value, 'marker')) {
    const call = (pieces: readonly Piece[]) => [
      `${String(method)}(${aggregateDistinct ? 'distinct ' : ''}`,
      ...pieces,
      ')',
    ];
    const toggle = bindToggle(value.marker, context, (pieces) =>
      aliased(call(pieces), alias as string | undefined, context),
    );
    return props(rawColumns(list([toggle])));
  }
  const bound = bindItem(
    value,
    context,
    context.clause === 'select' && type === undefined && !statement.props.distinctOn,
  );
  // DISTINCT is the whole query's, and stays though the columns that came with it drop out.
  if (distinct)
    return list([
      props({ ...statement.props, value: list([]) }),
      props({ ...statement.props, value: bound }),
    ]);
  return props({ ...statement.props, value: bound });
}

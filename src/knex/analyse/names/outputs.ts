import { argument, identifier, is, itemsOf, props, sqlNode } from '../../node-tools.js';
import type { Node, Piece, Props, QueryNode, StatementNode } from '../../nodes.js';
import {
  lastSegment,
  piecesOf,
  plainName,
  sketchOf,
  soleQuery,
  splitAlias,
  splitAtCommas,
  splitName,
} from './raw-text.js';

/** One result column of a query, or a `*`. */
export interface Output {
  readonly name: string | undefined;
  /** Absent where the expression cannot be written a second time. */
  readonly pieces: readonly Piece[] | undefined;
  /** Set if it is a plain column, renamed or not, or a `*`. */
  readonly column: string | undefined;
  readonly isWindow: boolean;
  /** Whether a request decides if it is there. */
  readonly conditional: boolean;
}

type Found = Omit<Output, 'conditional'> & { readonly conditional?: boolean };

const AGGREGATE =
  /\b(?:count|sum|avg|min|max|total|every|median|stddev\w*|var(?:iance|_\w+)|bool_\w+|bit_(?:and|or|xor)|group_concat|percentile_\w+|\w+agg)\s*\(/i;
const WINDOW = /\)\s*over\b/i;

/** The sketch with its subselects emptied, as their aggregates are their own. */
function withoutSubselects(sketch: string): string {
  let text = '';
  let skipped = 0;
  for (let i = 0; i < sketch.length; i++) {
    if (skipped > 0) skipped += sketch[i] === '(' ? 1 : sketch[i] === ')' ? -1 : 0;
    else if (sketch[i] === '(' && /^\(\s*(?:select|with)\b/i.test(sketch.slice(i))) skipped = 1;
    else text += sketch[i];
  }
  return text;
}

export function isAggregate(pieces: readonly Piece[] | undefined): boolean {
  const own = withoutSubselects(sketchOf(pieces ?? []));
  return AGGREGATE.test(own) && !WINDOW.test(own);
}

/** Whether the whole expression is one call of `count`, `sum` or `avg`, perhaps filtered or over a window. */
export function isNumericAggregate(pieces: readonly Piece[]): boolean {
  let sketch = sketchOf(pieces);
  for (let shorter; (shorter = sketch.replace(/\([^()]*\)/g, '§')) !== sketch;) sketch = shorter;
  if (/^(?:count|sum|avg)\s*§(?:\s*(?:filter|over)\s*§)*$/i.test(sketch)) return true;
  const query = soleQuery(pieces);
  const outputs = is(query, 'query') ? outputsOf(query) : [];
  return outputs.length === 1 && isNumericAggregate(outputs[0]!.pieces ?? []);
}

export function withoutAlias(query: QueryNode): QueryNode {
  return { ...query, single: props({ ...query.single.props, as: undefined }) };
}

function found(pieces: readonly Piece[], alias: string | undefined): Found {
  const column = plainName(pieces);
  const name = alias ?? (column === undefined || column.endsWith('*') ? undefined : lastSegment(column));
  return { name, pieces, column, isWindow: WINDOW.test(withoutSubselects(sketchOf(pieces))) };
}

/** An expression and its alias, from any of the ways in which Knex can be given one. */
export function expressionOf(node: Node): [pieces: Piece[], alias: string | undefined] {
  if (is(node, 'raw')) return splitAlias(piecesOf(node));
  if (is(node, 'query')) return [[argument(withoutAlias(node))], node.single.props.as as string | undefined];
  if (typeof node !== 'string')
    return [typeof node === 'number' ? [String(node)] : [argument(node)], undefined];
  const [name, alias] = splitName(node);
  return [[identifier(name)], alias];
}

function ofItem(node: Node): Found[] {
  if (is(node, 'props'))
    return Object.entries(node.props).map(([alias, item]) => found(expressionOf(item)[0], alias));
  if (is(node, 'list')) return node.items.flatMap(ofItem);
  if (is(node, 'marker')) {
    const { column } = node.marker.is('placeholder') ? node.marker.mark.options : {};
    const own =
      typeof column === 'object' || typeof column === 'function'
        ? undefined
        : expressionOf(column ?? node.marker.name);
    const unknown = { name: node.marker.name, pieces: undefined, column: undefined, isWindow: false };
    return [{ ...(own ? found(...own) : unknown), conditional: true }];
  }
  if (!is(node, 'raw')) return [found(...expressionOf(node))];
  const [head = '', ...tail] = piecesOf(node);
  const pieces = [
    typeof head === 'string' ? head.replace(/^\s*distinct\s+(?:on\s*\([^)]*\))?/i, '') : head,
    ...tail,
  ];
  return splitAtCommas(pieces).map((item) => found(...splitAlias(item)));
}

function ofAggregate({ method, value, alias, aggregateDistinct }: Props['props']): Found[] {
  const call = (item: Node, name: string | undefined) => {
    const operand = is(item, 'raw') ? argument(sqlNode(...piecesOf(item))) : identifier(item);
    return found([`${String(method)}(${aggregateDistinct ? 'distinct ' : ''}`, operand, ')'], name);
  };
  if (is(value, 'props')) return Object.entries(value.props).map(([name, item]) => call(item, name));
  if (typeof value !== 'string') return [{ ...call(value, undefined), conditional: is(value, 'marker') }];
  const [column, own] = splitName(value);
  return [call(column, own ?? (alias as string | undefined))];
}

function ofStatement({ props: statement }: Props): Found[] {
  const { type, value, alias, params, distinctOn } = statement;
  if (distinctOn) return [];
  if (type === 'aggregate' || type === 'aggregateRaw') return ofAggregate(statement);
  if (type !== 'analytic' && type !== 'json') return itemsOf(value).flatMap(ofItem);
  const name = is(params, 'props') ? params.props.alias : alias;
  return [
    {
      name: (name ?? undefined) as string | undefined,
      pieces: undefined,
      column: undefined,
      isWindow: type === 'analytic',
    },
  ];
}

function ofStatements(statements: readonly StatementNode[], optional: boolean): Output[] {
  return statements.flatMap((statement) => {
    if (statement.kind === 'optional') return ofStatements(statement.statements, true);
    if (statement.props.grouping !== 'columns') return [];
    return ofStatement(statement).map((one) => ({
      ...one,
      conditional: optional || one.conditional === true,
    }));
  });
}

/** What a query selects. With no columns that is `*`. */
export function outputsOf(query: QueryNode): Output[] {
  const outputs = ofStatements(query.statements, false);
  return outputs.length > 0
    ? outputs
    : [{ ...found([identifier('*')], undefined), column: '*', conditional: false }];
}

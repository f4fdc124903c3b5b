import mapValues from 'lodash/mapValues.js';
import type { Native } from '../../../conditions/condition.js';
import { SIGN } from '../../../conditions/logic.js';
import type { BuiltInName } from '../../../conditions/predicate-table.js';
import {
  comparisonPredicate,
  END_OF_VALUE,
  LIST_OF_VALUES,
  ONE_VALUE,
} from '../../../contract/value-predicates.js';
import { TemplateError } from '../../../errors.js';
import type { Marker, NamedMark } from '../../../placeholders/marker.js';
import { formOf, type ListName } from '../../building/statements.js';
import { itemsOf, type ClauseSnapshot, type ListSnapshot, type Snapshot } from '../../snapshot/snapshot.js';
import { firstMarker } from '../../snapshot/walk.js';
import { guard, list, props, sqlNode } from '../../tree/node-tools.js';
import type {
  AllOrNoneValues,
  ArrayNode,
  FixedCondition,
  Node,
  SqlCondition,
  ValueNode,
} from '../../tree/nodes.js';
import { argument, is, type Constant } from '../../tree/pieces.js';
import { inClause, withSites, type Context } from '../context.js';
import { resolvePart, type Resolved } from '../names/columns.js';
import { analyseBareValue, requireType } from './placeholder.js';

const PREDICATES: Readonly<Record<string, BuiltInName>> = {
  '=': 'eq',
  '<>': 'not_eq',
  '!=': 'not_eq',
  '>': 'gt',
  '>=': 'gte',
  '<': 'lt',
  '<=': 'lte',
  in: 'in',
  'not in': 'not_in',
};

type Values = ValueNode[];

const canDrop = ({ whenAbsent }: ValueNode) => whenAbsent === 'drop';

function valueMarker(part: Snapshot): Marker<NamedMark> | undefined {
  if (!is(part, 'marker')) return undefined;
  if (part.marker.is('value')) return part.marker;
  throw part.marker.error('is a whole condition, and cannot be one side of a comparison. Use value()');
}

export function holdsValue(part: Snapshot): boolean {
  return is(part, 'list') ? part.items.some(holdsValue) : valueMarker(part) !== undefined;
}

const operatorOf = ({ props }: ClauseSnapshot) => String(props.operator).toLowerCase().trim();

/** The sides of a comparison that a predicate can stand for, so that days, lists and types work as they do there. */
function predicatesOf(statement: ClauseSnapshot): [side: Snapshot, predicate: BuiltInName][] | undefined {
  const { value } = statement.props;
  const form = formOf(statement.props);
  if (form === 'Between') return itemsOf(value).map((end, i) => [end, i === 0 ? 'gte' : 'lte']);
  const name = PREDICATES[{ In: 'in', Basic: operatorOf(statement) }[form] ?? ''];
  return name && is(value, 'marker') ? [[value, name]] : undefined;
}

/** A comparison with NULL is unknown, whatever its operator is. */
function comparedWithNull({ column }: Resolved, absent: ValueNode): Native<FixedCondition> {
  const node: Node = {
    kind: 'known',
    holds: false,
    node: sqlNode(...column.pieces, ' = ', argument(absent)),
  };
  return { kind: 'native', content: { node, isBare: true } };
}

function asPredicates(
  sides: [Snapshot, BuiltInName][],
  compared: Resolved,
  values: Values,
  context: Context,
): SqlCondition {
  const parts = sides.map(([side, name]): SqlCondition => {
    const marker = valueMarker(side);
    if (!marker) {
      const sign = ` ${SIGN[name as 'gte' | 'lte']} `;
      const node = sqlNode(...compared.column.pieces, sign, argument(context.analyse(side)));
      return { kind: 'native', content: { node } };
    }
    const node = analyseBareValue(marker, context, compared, comparisonPredicate(name));
    values.push(node);
    return {
      kind: 'site',
      site: node.site,
      whenAbsent: canDrop(node) ? undefined : comparedWithNull(compared, node),
    };
  });
  return { kind: 'all', parts };
}

/** `where('tags', '&&', ['new', value('tag')])`: the list is one array. */
function asArray({ items }: ListSnapshot, values: Values, context: Context): ArrayNode {
  const parts = items.map((item): ValueNode | Constant => {
    const marker = valueMarker(item);
    if (marker && !context.dialect.values.hasArrays)
      throw marker.error('is within an array, which this database lacks');
    if (marker) return analyseBareValue(marker, context, undefined, LIST_OF_VALUES);
    if (typeof item === 'object' && item !== null && item.kind !== 'constant')
      throw new TemplateError('An array that holds a value() takes only plain values');
    return { kind: 'constant', value: is(item, 'constant') ? item.value : item };
  });
  values.push(...parts.filter((part) => part.kind === 'value'));
  return { kind: 'array', items: parts };
}

/** Any other comparison stays Knex's own statement, with the values bound into it. */
function asStatement(
  statement: ClauseSnapshot,
  compared: Resolved | undefined,
  values: Values,
  context: Context,
): Node {
  const { column, value } = statement.props;
  const form = formOf(statement.props);
  const isText = `${form.toLowerCase()}${operatorOf(statement)}`.includes('like');
  const analyseSide = (side: Snapshot): Node => {
    if (is(side, 'list')) {
      const [items, sites] = withSites(context, () => list(side.items.map(analyseSide)));
      const needed = sites.filter((site) => values.some((one) => one.site === site && canDrop(one)));
      // One row of `(a, b) in (…)` goes whole.
      return side === value || side === column || needed.length === 0 ? items : guard(items, [needed]);
    }
    const marker = valueMarker(side);
    if (!marker) return context.analyse(side);
    if (side === value && is(column, 'list')) throw marker.error('cannot stand for a list of rows');
    if (compared && !isText) requireType(marker, compared, context);
    const isEnd = (side === column ? ['>=', '<'] : ['<=', '>']).includes(operatorOf(statement));
    const predicate = isEnd ? END_OF_VALUE : ONE_VALUE;
    const node = analyseBareValue(marker, context, isText ? undefined : compared, predicate);
    values.push(node);
    return node;
  };
  const left = compared ? sqlNode(...compared.column.pieces) : analyseSide(column);
  const isArray =
    form === 'Basic' && is(value, 'list') && !['in', 'not in', 'between'].includes(operatorOf(statement));
  const right = isArray ? asArray(value, values, context) : analyseSide(value);
  const sides: Readonly<Record<string, Node>> = { column: left, value: right };
  return props(
    mapValues(statement.props, (part, key) => (key in sides ? sides[key] : context.analyse(part))),
  );
}

/** Analyses a Knex comparison that has `value()`s in it. */
export function analyseComparison(
  statement: ClauseSnapshot,
  listName: ListName,
  context: Context,
): AllOrNoneValues {
  const { column, value, not, bool } = statement.props;
  const marker = firstMarker(value) ?? firstMarker(column)!;
  if (formOf(statement.props).startsWith('Json'))
    throw marker.error('is in a JSON clause, which Knex turns into text. Use a placeholder with a column');
  if (is(value, 'list') && value.items.includes(undefined))
    throw marker.error('is next to an undefined value, which Knex cannot bind');
  // The developer named the column, so an alias stands for its expression only where it must.
  const naming = context.clause === 'having' ? context : inClause('column', context);
  const compared = is(column, 'list') || is(column, 'marker') ? undefined : resolvePart(column, naming);
  const sides = compared && predicatesOf(statement);
  const values: Values = [];
  const all = sides && asPredicates(sides, compared, values, context);
  const node: Node = all
    ? { kind: 'clause', list: listName, bool, written: not ? { kind: 'not', part: all } : all }
    : asStatement(statement, compared, values, context);
  // A `nullable` value is never missing, so it counts as a fixed one.
  const hasFixed =
    is(value, 'list') && !holdsValue(column) && !(value.items.every(holdsValue) && values.every(canDrop));
  return { kind: 'allOrNone', values: values.filter(canDrop), hasFixed, node };
}

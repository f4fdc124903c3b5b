import mapValues from 'lodash/mapValues.js';
import { SIGN } from '../../../conditions/logic.js';
import type { WrittenCondition } from '../../../conditions/written-condition.js';
import { comparisonPredicate, ONE_VALUE } from '../../../contract/value-predicates.js';
import type { Marker, NamedMark } from '../../../placeholders/marker.js';
import { argument, is, itemsOf, list, props, sqlNode } from '../../node-tools.js';
import type { Node, Props, Together, ValueNode } from '../../nodes.js';
import { formOf } from '../../statements.js';
import type { ListName } from '../../statements.js';
import type { Context } from '../context.js';
import { resolveNode, siteContextOf } from '../names/columns.js';
import type { Resolved } from '../names/columns.js';
import { demandType } from '../raw/raw.js';

const PREDICATES: Readonly<Record<string, string>> = {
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

function valueMarker(node: Node): Marker<NamedMark> | undefined {
  if (!is(node, 'marker')) return undefined;
  if (node.marker.is('value')) return node.marker;
  throw node.marker.error('is a whole condition, and cannot be one side of a comparison. Use value()');
}

export function holdsValue(node: Node): boolean {
  return is(node, 'list') ? node.items.some(holdsValue) : valueMarker(node) !== undefined;
}

/** A `value()` that stands for nothing but itself, and drops out when absent. */
export function analyseBareValue(
  marker: Marker<NamedMark>,
  context: Context,
  compared?: Resolved,
): ValueNode {
  const site = context.declarations.value(marker, siteContextOf(context), ONE_VALUE, compared);
  return { kind: 'value', site, name: marker.name, form: 'droppable' };
}

/** The sides of a comparison that a predicate can stand for, so that days, lists and types work as they do there. */
function predicatesOf({ props: statement }: Props): [side: Node, predicate: string][] | undefined {
  const { column, operator, value } = statement;
  if (is(column, 'list') || is(column, 'marker')) return undefined;
  const form = formOf(statement);
  if (form === 'Between') return itemsOf(value).map((end, i) => [end, i === 0 ? 'gte' : 'lte']);
  const name =
    form === 'In' ? 'in' : form === 'Basic' ? PREDICATES[String(operator).toLowerCase().trim()] : undefined;
  return name && is(value, 'marker') ? [[value, name]] : undefined;
}

/** Binds a Knex comparison that has `value()`s in it. */
export function analyseComparison(statement: Props, listName: ListName, context: Context): Together {
  const { column, value, not, bool } = statement.props;
  if (formOf(statement.props).startsWith('Json')) {
    const marker = itemsOf(value).map(valueMarker)[0] ?? valueMarker(column)!;
    throw marker.error('is in a JSON clause, which Knex turns into text. Use a placeholder with a column');
  }
  const values: Together['values'][number][] = [];
  // The developer named the column, so an alias stands for its expression only where it must.
  const naming = context.clause === 'having' ? context : { ...context, clause: 'column' };
  const compared = is(column, 'list') || is(column, 'marker') ? undefined : resolveNode(column, naming);
  const sides = predicatesOf(statement);

  if (sides && compared) {
    const parts = sides.map(([side, name]): WrittenCondition => {
      const marker = valueMarker(side);
      if (!marker) {
        const fixed = [
          ...compared.column.pieces,
          ` ${SIGN[name as 'gte' | 'lte']} `,
          argument(context.analyse(side)),
        ];
        return { kind: 'native', content: sqlNode(...fixed) };
      }
      const site = context.declarations.value(
        marker,
        siteContextOf(context),
        comparisonPredicate(name),
        compared,
      );
      values.push({ site, name: marker.name });
      return { kind: 'site', site };
    });
    const all: WrittenCondition = { kind: 'all', parts };
    const written: WrittenCondition = not ? { kind: 'not', part: all } : all;
    return { kind: 'together', values, node: { kind: 'clause', list: listName, bool, written } };
  }

  const isText = /like/i.test(formOf(statement.props) + String(statement.props.operator));
  const analyseSide = (side: Node): Node => {
    if (is(side, 'list')) return list(side.items.map(analyseSide));
    const marker = valueMarker(side);
    if (!marker) return context.analyse(side);
    if (side === value && is(column, 'list')) throw marker.error('cannot stand for a list of rows');
    if (compared && !isText) demandType(marker, compared, context);
    const node = analyseBareValue(marker, context, isText ? undefined : compared);
    values.push(node);
    return node;
  };
  const left = compared ? sqlNode(...compared.column.pieces) : analyseSide(column);
  const analyseProp = (node: Node, key: string) =>
    key === 'column' ? left : key === 'value' ? analyseSide(node) : context.analyse(node);
  return { kind: 'together', values, node: props(mapValues(statement.props, analyseProp)) };
}

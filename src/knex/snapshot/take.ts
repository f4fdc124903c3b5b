import type { Knex } from 'knex';
import isPlainObject from 'lodash/isPlainObject.js';
import mapValues from 'lodash/mapValues.js';
import { TemplateError } from '../../errors.js';
import { Marker, PRINTED_MARKER } from '../../placeholders/marker.js';
import type { OptionalMark } from '../../placeholders/marker.js';
import {
  clausesOf,
  contentOf,
  isBuilder,
  isRaw,
  plainStatement,
  runJoinCallback,
  stateOf,
} from '../internals.js';
import type { Builder, Client, Statement } from '../internals.js';
import { list, props } from '../node-tools.js';
import type { Node, OptionalNode, Primitive, Props, QueryNode, RawNode, StatementNode } from '../nodes.js';
import { Fragment } from '../sql.js';

/** A placeholder within an object that Knex would bind whole, or hand to code that is not known here. */
function markerWithin(value: unknown, seen: Set<unknown>): Marker | undefined {
  if (value instanceof Marker) return value;
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || seen.has(value))
    return undefined;
  seen.add(value);
  const client = isBuilder(value) || isRaw(value) ? stateOf(value).client : undefined;
  const children = value instanceof Map || value instanceof Set ? value.values() : Object.values(value);
  for (const child of children) {
    const marker = child === client ? undefined : markerWithin(child, seen);
    if (marker) return marker;
  }
  return undefined;
}

function snapshotRaw(raw: Knex.Raw, client: Client): RawNode {
  const content = contentOf(raw);
  if ((content.sql as unknown) instanceof Marker) return snapshotRaw(client.raw('?', [content.sql]), client);
  const printed = typeof content.sql === 'string' && PRINTED_MARKER.exec(content.sql);
  if (printed) throw new TemplateError(`${printed[0]} was pasted into raw SQL as text. Pass it as a binding`);
  return {
    kind: 'raw',
    content: { ...content, bindings: undefined },
    bindings: snapshot(content.bindings, client),
  };
}

function snapshotProps(object: Statement, client: Client): Props {
  return props(mapValues(object, (value) => snapshot(value, client)));
}

function snapshotClause(clause: Statement, client: Client): Props {
  if (clause.type !== 'onWrapped') return snapshotProps(clause, client);
  const clauses = runJoinCallback(client, clause.value as Knex.JoinCallback);
  const items = clauses.map((inner) => ({ or: inner.bool === 'or', node: snapshotClause(inner, client) }));
  return props({ ...clause, value: { kind: 'group', items } });
}

function snapshotOptional(
  marker: Marker<OptionalMark>,
  holder: Statement,
  schema: unknown,
  client: Client,
): OptionalNode {
  const { single, statements } = clausesOf(marker.mark.clauses);
  const [setting] = Object.keys(single);
  if (setting) throw marker.error(`sets the query's ${setting}, which cannot be optional`);
  if (holder.not) throw marker.error('cannot be negated. Use whereNot() within it');
  const first = statements.find(({ grouping }) => grouping === 'where');
  const placed = statements.map(plainStatement).map((statement, i) => {
    if (statements[i] === first && holder.bool === 'or') return { ...statement, bool: 'or' };
    // A join takes the query's schema when it is added, and these were added to a builder of their own.
    const takesSchema = statement.grouping === 'join' && typeof statement.table === 'string';
    return takesSchema ? { ...statement, schema } : statement;
  });
  return {
    kind: 'optional',
    marker,
    statements: placed.map((one) => snapshotStatement(one, schema, client)),
  };
}

function snapshotStatement(original: Statement, schema: unknown, client: Client): StatementNode {
  const statement = plainStatement(original);
  const { value, grouping, clauses } = statement;
  if (value instanceof Marker && value.is('optional'))
    return snapshotOptional(value, statement, schema, client);
  if (grouping === 'order' && value === undefined) {
    throw new TemplateError('orderBy([…]) has lost an expression. Write it as { column: expression }');
  }
  if (grouping !== 'join') return snapshotProps(statement, client);
  const own = snapshotProps({ ...statement, clauses: undefined }, client).props;
  return props({
    ...own,
    clauses: list((clauses as Statement[]).map((clause) => snapshotClause(clause, client))),
  });
}

export function snapshotQuery(builder: Builder, isCallback: boolean): QueryNode {
  const state = stateOf(builder);
  const { single, statements } = clausesOf(builder);
  return {
    kind: 'query',
    isCallback,
    state,
    single: snapshotProps(single, state.client),
    statements: statements.map((statement) => snapshotStatement(statement, single.schema, state.client)),
  };
}

/** Copies any part of a query into plain data. Callbacks run here, once. */
export function snapshot(value: unknown, client: Client): Node {
  if (Object(value) !== value) return value as Primitive;
  if (value instanceof Marker) return { kind: 'marker', marker: value };
  if (typeof value === 'function') {
    const builder = client.queryBuilder();
    value.call(builder, builder);
    return snapshotQuery(builder, true);
  }
  if (isBuilder(value)) return snapshotQuery(value, false);
  if (value instanceof Fragment) return { kind: 'constant', value };
  if (isRaw(value)) return snapshotRaw(value, client);
  if (Array.isArray(value)) return list(Array.from(value, (item) => snapshot(item, client)));
  if (isPlainObject(value)) return snapshotProps(value as Statement, client);
  const hidden = markerWithin(value, new Set());
  if (hidden) throw hidden.error('is within an object that is no part of a Knex query');
  return { kind: 'constant', value: value instanceof Date ? new Date(value) : value };
}

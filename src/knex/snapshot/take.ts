import type { Knex } from 'knex';
import isPlainObject from 'lodash/isPlainObject.js';
import mapValues from 'lodash/mapValues.js';
import partition from 'lodash/partition.js';
import { TemplateError } from '../../errors.js';
import { placeholderOfAmount } from '../../placeholders/amounts.js';
import { Marker, PRINTED_MARKER, type FlagMark, type OptionalMark } from '../../placeholders/marker.js';
import { Argument, Bound, Conditions, Fragment, Identifier, type Sql } from '../building/sql.js';
import {
  clausesOf,
  isBuilder,
  isRaw,
  plainStatement,
  runJoinCallback,
  stateOf,
  type Builder,
  type Clauses,
  type Client,
  type Statement,
} from '../internals/builder.js';
import { contentOf } from '../internals/raw.js';
import { argument, identifier, type PieceOf, type Primitive } from '../tree/pieces.js';
import {
  objectOf,
  type ClauseSnapshot,
  type OptionalSnapshot,
  type QuerySnapshot,
  type RawSnapshot,
  type Snapshot,
  type StatementSnapshot,
} from './snapshot.js';

/** A driver asks an object that has one of these how to bind it, so it is a value and its method no subquery. */
const CONVERSIONS = ['toPostgres', 'toJSON', 'toSqlString', 'toString', 'valueOf'];

const convertsItself = (value: object) =>
  CONVERSIONS.some((name) => Object.hasOwn(value, name) && typeof Reflect.get(value, name) === 'function');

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

function snapshotRaw(raw: Knex.Raw, client: Client): RawSnapshot {
  const content = contentOf(raw);
  const sql: unknown = content.sql;
  if (sql instanceof Marker) return snapshotRaw(client.raw('?', [sql]), client);
  const printed = typeof sql === 'string' && PRINTED_MARKER.exec(sql);
  if (printed) throw new TemplateError(`${printed[0]} was pasted into raw SQL as text. Pass it as a binding`);
  const { bindings } = content;
  // Named bindings are not a value themselves, whatever their names.
  const taken = isPlainObject(bindings)
    ? snapshotObject(bindings as object, client)
    : snapshot(bindings, client);
  return { kind: 'raw', content: { ...content, bindings: undefined }, bindings: taken };
}

function piecesOfSql(sql: Sql, fragment: Fragment): PieceOf<Snapshot>[] {
  if (typeof sql === 'string') return [sql];
  if (sql instanceof Identifier) return [identifier(snapshot(sql.target, fragment.client))];
  if (sql instanceof Argument) return [argument(snapshot(sql.value, fragment.client))];
  if (sql instanceof Conditions)
    return [argument({ kind: 'constant', value: new Fragment(sql, fragment.client, undefined) })];
  if (!(sql instanceof Bound)) return sql.flatMap((piece) => piecesOfSql(piece, fragment));
  const [before = '', after = ''] = sql.mark.split('?');
  return sql.values.flatMap((value, i) => [
    i > 0 ? `, ${before}` : before,
    argument<Snapshot>({ kind: 'constant', value }),
    after,
  ]);
}

function snapshotObject(object: object, client: Client) {
  return objectOf(mapValues(object, (value) => snapshot(value, client)));
}

function snapshotJoinClause(clause: Statement, client: Client): ClauseSnapshot {
  if (clause.type !== 'onWrapped') return snapshotObject(clause, client);
  const clauses = runJoinCallback(client, clause.value as Knex.JoinCallback).map((inner) =>
    snapshotJoinClause(inner, client),
  );
  return objectOf({ ...clause, value: { kind: 'joinGroup', clauses } });
}

function snapshotOptional(
  marker: Marker<OptionalMark | FlagMark>,
  holder: Statement,
  schema: unknown,
  client: Client,
): OptionalSnapshot {
  const { single, statements } = clausesOf(marker.mark.clauses ?? client.queryBuilder());
  const [setting] = Object.keys(single);
  if (setting) throw marker.error(`sets the query's ${setting}, which cannot be optional`);
  if (withLimit({ single, statements }).single.limit)
    throw marker.error("sets the query's limit, which cannot be optional");
  if (holder.not) throw marker.error('cannot be negated. Use whereNot() within it');
  const first = statements.find(({ grouping }) => grouping === 'where');
  const placed = statements.map(plainStatement).map((statement, i): Statement => {
    if (statements[i] === first && holder.bool === 'or') return { ...statement, bool: 'or' };
    // A join takes the query's schema when it is added, and these were added to a builder of their own.
    const takesSchema = statement.grouping === 'join' && typeof statement.table === 'string';
    return takesSchema ? { ...statement, schema } : statement;
  });
  return {
    kind: 'optional',
    marker,
    statements: placed.flatMap((one) => snapshotStatement(one, schema, client)),
  };
}

function snapshotStatement(
  original: Statement,
  schema: unknown,
  client: Client,
): StatementSnapshot | StatementSnapshot[] {
  const statement = plainStatement(original);
  const { value, grouping, clauses } = statement;
  if (value instanceof Marker && value.is('optional'))
    return snapshotOptional(value, statement, schema, client);
  if (value instanceof Marker && value.is('flag'))
    return [value, value.mark.otherwise ?? []]
      .flat()
      .map((one) => snapshotOptional(one, statement, schema, client));
  if (grouping === 'order' && value === undefined) {
    throw new TemplateError('orderBy([…]) has lost an expression. Write it as { column: expression }');
  }
  if (grouping !== 'join') return snapshotObject(statement, client);
  const items = (clauses as Statement[]).map((clause) => snapshotJoinClause(clause, client));
  return objectOf({
    ...snapshotObject({ ...statement, clauses: undefined }, client).props,
    clauses: { kind: 'list', items },
  });
}

/** `increment('n', value('by'))` becomes the assignment that Knex would make of a number. */
function withAmounts(single: Clauses['single'], client: Client): Clauses['single'] {
  const amounts = Object.entries((single.counter ?? {}) as Record<string, number>);
  const [marked, plain] = partition(amounts, ([, amount]) => placeholderOfAmount(amount));
  if (marked.length === 0) return single;
  const assignments = marked.map(([column, amount]) => [
    column,
    client.raw(`?? ${amount < 0 ? '-' : '+'} ?`, [column, placeholderOfAmount(amount)]),
  ]);
  return {
    ...single,
    counter: Object.fromEntries(plain),
    update: { ...Object.fromEntries(assignments), ...(single.update as object) },
  };
}

/** `limit(name)` could only add itself as a condition, and is moved to its place here. */
function withLimit({ single, statements }: Clauses): Clauses {
  const [limits, others] = partition(statements, ({ value }) => value instanceof Marker && value.is('limit'));
  const marker = limits[0]?.value as Marker | undefined;
  if (marker && (limits.length > 1 || single.limit !== undefined))
    throw marker.error('is in a query that has a LIMIT already. Give it a max or a default');
  return marker
    ? {
        single: { ...single, limit: marker, skipBinding: { ...(single.skipBinding as object) } },
        statements: others,
      }
    : { single, statements };
}

function snapshotQuery(builder: Builder, isCallback: boolean): QuerySnapshot {
  const state = stateOf(builder);
  const { single, statements } = withLimit(clausesOf(builder));
  return {
    kind: 'query',
    isCallback,
    state,
    single: snapshotObject(withAmounts(single, state.client), state.client),
    statements: statements.flatMap((statement) => snapshotStatement(statement, single.schema, state.client)),
  };
}

/** Copies any part of a query into plain data. Callbacks run here, once. */
export function snapshot(value: unknown, client: Client): Snapshot {
  if (Object(value) !== value) return value as Primitive;
  // A period takes no parameter: it is an expression, and stands wherever raw SQL does.
  if (value instanceof Marker && value.is('period'))
    return { kind: 'fragment', pieces: [argument({ kind: 'marker', marker: value })] };
  if (value instanceof Marker) return { kind: 'marker', marker: value };
  if (typeof value === 'function') {
    const builder = client.queryBuilder();
    value.call(builder, builder);
    return snapshotQuery(builder, true);
  }
  if (isBuilder(value)) return snapshotQuery(value, false);
  if (value instanceof Fragment) return { kind: 'fragment', pieces: piecesOfSql(value.sql, value) };
  if (isRaw(value)) return snapshotRaw(value, client);
  if (Array.isArray(value))
    return { kind: 'list', items: Array.from(value, (item) => snapshot(item, client)) };
  if (isPlainObject(value) && !convertsItself(value as object))
    return snapshotObject(value as object, client);
  const hidden = markerWithin(value, new Set());
  if (hidden) throw hidden.error('is within an object that is not part of a Knex query');
  return { kind: 'constant', value: value instanceof Date ? new Date(value) : value };
}

// Random SELECTs, each as a builder and as hand-written SQL. The tables have ties, NULLs and text that differs only in case.
import fc from 'fast-check';
import { fields, limit, value } from 'knex-grinder';

const KINDS = ['a', 'b', 'A', null, 'b', 'c', 'a'];

/** `count` must have no factor 5. */
export const ordersOf = (count) => async (db) => {
  await db.raw('create table buyers (id int primary key, kind varchar(5), town varchar(9))');
  await db.raw('create table orders (id int primary key, buyer int, amount int, kind varchar(5))');
  await db.raw('create index by_kind on orders (kind)');
  await db('buyers').insert(
    [1, 2, 3].map((id) => ({ id, kind: `k${id % 2}`, town: id === 3 ? null : 'Ely' })),
  );
  await db.batchInsert(
    'orders',
    Array.from({ length: count }, (_, i) => ({
      id: ((i * 5) % count) + 1,
      buyer: i % 5 || null,
      amount: i % 6 ? (i % 3) * 10 : null,
      kind: KINDS[i % 7],
    })),
    20,
  );
};

export const orders = ordersOf(13);

const JOIN = 'join buyers b on b.id = o.buyer';

/**
 * Each form has a result column `amount`. `key` makes its rows unique, and `sorts` are what it can be sorted by.
 * `picksRows` marks a form in which a filter changes which row of a group is kept.
 */
const FORMS = {
  star: { select: '*', key: 'id', sorts: ['kind', 'amount', 'buyer'] },
  columns: { select: 'o.kind, o.amount', key: 'o.id', sorts: ['kind', 'buyer', 'amount + buyer'] },
  expression: {
    select: 'o.id, upper(o.kind) as kind, o.amount * 2 as amount',
    key: 'id',
    sorts: ['kind', 'o.buyer'],
  },
  join: { select: 'o.kind, b.town, amount', join: JOIN, key: 'o.id', sorts: ['town', 'b.kind', 'amount'] },
  leftJoin: { select: 'o.*, b.town', join: `left ${JOIN}`, key: 'id', sorts: ['town', 'kind'] },
  joinedStars: { select: '*', join: JOIN, key: 'o.id', sorts: ['town', 'o.kind'] },
  repeatedNames: {
    select: 'o.id, b.id, o.kind, amount, b.kind',
    join: JOIN,
    key: 'o.id',
    sorts: ['b.id', 'amount'],
  },
  namesInTwoCases: {
    select: 'o.id as n, amount, b.id as "N"',
    join: JOIN,
    key: 'o.id',
    sorts: ['amount', 'town'],
  },
  grouped: {
    select: 'buyer, sum(o.amount) as amount',
    group: 'buyer',
    key: 'buyer',
    sorts: ['amount', 'count(*)'],
  },
  unnamedCount: {
    select: 'buyer, count(*), max(o.amount) as amount',
    group: 'buyer',
    key: 'buyer',
    sorts: ['amount', 'min(id)'],
  },
  distinct: { select: 'distinct buyer, amount', key: ['buyer', 'amount'], sorts: ['amount', 'buyer'] },
  distinctOn: {
    select: 'distinct on (amount) amount, buyer, id',
    first: 'amount',
    key: 'id',
    sorts: ['id', 'buyer'],
    only: 'postgres',
    picksRows: true,
  },
  window: {
    select: 'buyer, amount, rank() over (order by amount) as place',
    key: 'id',
    sorts: ['place', 'buyer'],
  },
  union: { select: 'id, buyer, amount', union: 'id + 2000, buyer, 5', key: 'id', sorts: ['amount', 'buyer'] },
  cte: { select: 'buyer, amount', cte: true, key: 'id', sorts: ['kind', 'amount'] },
  hinted: { select: 'sql_no_cache buyer, amount', key: 'id', sorts: ['kind'], only: 'mysql' },
  questionMark: { select: "'a?' as mark, buyer, amount", key: 'id', sorts: ['kind'] },
};

const top = () => value('top', { required: false });
const FETCHES = ['postgres', 'mysql'];

/** Each spelling as a builder's call, if Knex has one, and as SQL. */
const LIMITS = {
  none: { build: (query) => query, sql: '' },
  limit: { build: (query) => query.limit(4), sql: 'limit 4' },
  both: { build: (query) => query.limit(5).offset(2), sql: 'limit 5 offset 2' },
  requested: { build: (query) => query.modify(limit('top')), sql: 'limit :top' },
  offset: { build: (query) => query.offset(3), sql: 'offset 3 rows', only: FETCHES },
  comma: { sql: 'limit 1, 3', only: ['sqlite', 'mysql'] },
  fetch: { sql: 'offset 1 row fetch next 3 rows only', only: FETCHES },
  ties: { sql: 'fetch first 2 rows with ties', only: FETCHES },
};

const sortOf = fc.record({ column: fc.nat(), direction: fc.constantFrom('asc', 'desc') });

/** `lacksFetch` is for MySQL itself, which has only LIMIT. */
export const queriesFor = (engine, lacksFetch = false) =>
  fc
    .record({
      form: fc.constantFrom(...Object.keys(FORMS).filter((name) => (FORMS[name].only ?? engine) === engine)),
      bound: fc.oneof(
        fc.constant('none'),
        fc.constantFrom(
          ...Object.keys(LIMITS).filter(
            (name) =>
              (LIMITS[name].only?.includes(engine) ?? true) && !(lacksFetch && LIMITS[name].only === FETCHES),
          ),
        ),
      ),
      sorts: fc.array(sortOf, { maxLength: 2 }),
      isRaw: fc.boolean(),
      inBrackets: fc.boolean(),
      hasKey: fc.boolean(),
      prepare: fc.boolean(),
      top: fc.constantFrom(undefined, 0, 3),
      filter: fc.constantFrom({}, { buyer_lt: 4 }, { buyer_null: true }, { buyer: 9 }),
      size: fc.integer({ min: 1, max: 5 }),
    })
    .filter(({ bound, sorts, hasKey }) => bound !== 'ties' || (sorts.length > 0 && !hasKey));

function asSql(db, engine, { form, bound, inBrackets }, order) {
  const { select, join = '', group, union, cte } = FORMS[form];
  const body = (columns) =>
    `select ${columns} from ${cte ? 'some_orders' : 'orders'} o ${join} where :filter`;
  const sql = [
    cte && 'with some_orders as (select * from orders where id > 1)',
    body(select),
    group && `group by ${group}`,
    union && `union all ${body(union)}`,
    order && `order by ${order}`,
    LIMITS[bound].sql,
  ]
    .filter(Boolean)
    .join(' ');
  const bindings = { filter: fields({ buyer: 'integer' }), ...(bound === 'requested' && { top: top() }) };
  return db.raw(inBrackets && engine !== 'sqlite' && !cte ? `(${sql})` : sql, bindings);
}

function asBuilder(db, { form, bound }, order) {
  const { select, join, group, union, cte } = FORMS[form];
  const body = (columns) =>
    db(cte ? 'some_orders as o' : 'orders as o')
      .select(db.raw(columns))
      .where(fields({ buyer: 'integer' }));
  const query = body(select);
  if (cte) query.with('some_orders', db('orders').where('id', '>', 1));
  if (join) query.joinRaw(join);
  if (group) query.groupBy(group);
  if (union) query.unionAll(body(union));
  if (order) query.orderByRaw(order);
  return LIMITS[bound].build(query);
}

/** The query, the template's options and a request. */
export function caseOf(db, engine, one) {
  const { sorts, first, key, picksRows } = FORMS[one.form];
  const order = [
    ...(first ? [first] : []),
    ...one.sorts.map(({ column, direction }) => `${sorts[column % sorts.length]} ${direction}`),
  ].join(', ');
  const isRaw = one.isRaw || !LIMITS[one.bound].build;
  return {
    query: isRaw ? asSql(db, engine, one, order) : asBuilder(db, one, order),
    options: { prepare: one.prepare, ...(one.hasKey && { key }) },
    params: { ...one.filter, ...(one.bound === 'requested' && { top: one.top }) },
    picksRows: picksRows || one.bound !== 'none',
  };
}

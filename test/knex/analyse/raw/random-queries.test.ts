// Queries that nobody designed: the library must agree with the database about what each alias is.
import fc from 'fast-check';
import { fields, template } from 'knex-grinder';
import { allPages, RUNS, SEED } from '../../../support/assertions.js';
import { onDatabases } from '../../../support/databases.js';
import { shop } from '../../../support/data/shop.js';

const test = onDatabases(shop);

const NUMBERS = [
  's.amount * 2',
  '0 - s.store_id',
  '(s.amount + s.id) % 7',
  'coalesce(nullif(s.store_id, 3), null)',
  "case when s.kind = 'max (x), y as z' or s.amount > 90 then s.store_id end",
  "length(s.kind) + length('it''s -- as /* not */ x')",
  '(select max(id) from stores where id < s.store_id)',
  's.amount /* , sum(x) as y */ - -- end\n s.id',
  's.store_id',
];
const AGGREGATES = [
  'count(*)',
  'sum(s.amount)',
  'MAX (s.amount) - min(s.amount)',
  "sum(case when s.kind = 'as' then 0 else s.id end)",
];
const NAMES = ['x', 'Net', 'day', 'unit_price', 'total', 'kind'];

/** Each gives a select item. A name that keeps its case is the one to filter by; others the database may fold. */
const SPELLINGS = {
  as: (db, sql, name) => db.raw(`${sql} AS ${name}`),
  bare: (db, sql, name) => db.raw(`${sql} ${name === 'day' ? 'as ' : ''}${name}`),
  commented: (db, sql, name) => db.raw(`/* first */ ${sql} /* as other */ as -- which\n ${name} /* last */`),
  bound: (db, sql, name) => db.raw(`${sql} as ??`, [name.toLowerCase()]),
  quoted: (db, sql, name) => db.raw(`(${sql})${db.raw('??', [name.toLowerCase()])}`),
  object: (db, sql, name) => ({ [name.toLowerCase()]: db.raw(sql) }),
  nested: (db, sql, name) => db.raw('? as ??', [db.raw(sql), name.toLowerCase()]),
};

const queries = fc.record({
  form: fc.constantFrom('rows', 'joined', 'distinct', 'grouped', 'union', 'window'),
  number: fc.constantFrom(...NUMBERS),
  aggregate: fc.constantFrom(...AGGREGATES),
  name: fc.constantFrom(...NAMES),
  spelling: fc.constantFrom(...Object.keys(SPELLINGS)),
  predicate: fc.constantFrom('gt', 'lte', 'eq', 'not_eq'),
  bound: fc.constantFrom(-3, 0, 1, 2, 4, 100, 600),
  order: fc.constantFrom('asc', 'desc', 'asc_nulls_last', 'desc_nulls_first'),
  size: fc.integer({ min: 1, max: 4 }),
});

function build(db, { form, number, aggregate, name, spelling }, filter) {
  const item = (sql) => SPELLINGS[spelling](db, sql, name);
  const sales = () => db('sales as s');
  const rows = (column) => sales().select(column, item(number)).modify(filter, 'where');
  if (form === 'grouped')
    return sales().select('s.store_id as k', item(aggregate)).groupBy('s.store_id').modify(filter, 'having');
  if (form === 'distinct') return rows('s.store_id as k').distinct();
  if (form === 'union') return rows('s.id as k').unionAll(rows(db.raw('s.id + 100 as k')));
  if (form === 'window')
    return db
      .from(
        sales()
          .select('s.id as k', item(`sum(${number}) over (order by s.id)`))
          .as('w'),
      )
      .modify(filter, 'where');
  return form === 'joined' ? rows('s.id as k').join('stores', 'stores.id', 's.store_id') : rows('s.id as k');
}

const SIGNS = { gt: '>', lte: '<=', eq: '=', not_eq: '<>' };
const asText = (rows) => rows.map((row) => Object.values(row).map(String).join()).sort();

test('a filter on an alias is the same filter round a derived table, and the pages are run()', async (t, db) => {
  const property = fc.asyncProperty(queries, async (query) => {
    const { form, number, predicate, bound, order, size } = query;
    const name = query.name.toLowerCase();
    // An alias that is made from a column of its own name means that column in WHERE.
    fc.pre(!number.includes(`s.${name}`));
    const open = fields({ [name]: 'integer' });
    const [report, prepared] = [false, true].map((prepare) =>
      template(build(db, query, (builder, clause) => builder[clause](open)).orderBy(open), {
        key: form === 'distinct' ? ['k', name] : 'k',
        prepare,
      }),
    );
    const params = { [`${name}_${predicate}`]: bound, order: `${name}_${order}` };
    const whole = await report.run(params);
    t.deepEqual(
      asText(whole),
      asText(await db.from(build(db, query, () => {}).as('d')).where(name, SIGNS[predicate], bound)),
    );
    t.deepEqual(await allPages(report, params, size), whole);
    // Some faults of a prepared statement show only from its second run.
    for (let run = 0; run < 3; run++) t.deepEqual(await prepared.run(params), whole);
    t.deepEqual(await allPages(prepared, params, size), whole);
  });
  await fc.assert(property, { ...SEED, numRuns: RUNS * 2 });
});

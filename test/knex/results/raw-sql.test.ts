import fc from 'fast-check';
import { anyOf, fields, placeholder as p, template, value } from 'knex-grinder';
import {
  allPages,
  ascending,
  expectIds,
  firsts,
  misplaced,
  rowsOf,
  RUNS,
  SEED,
} from '../../support/assertions.js';
import { onDatabases } from '../../support/databases.js';
import { ALL, shop, storeIds, stores } from '../../support/data/shop.js';
import { combine, invert, keeps } from '../../support/trees.js';

const test = onDatabases(shop);

const ran = async (report, params) => firsts(rowsOf(await report.run(params)));

const OPERANDS = {
  ':a': (row, { staff_gt }) =>
    staff_gt === undefined ? undefined : row.staff === null ? null : row.staff > staff_gt,
  ':b': (row, { region }) =>
    region === undefined ? undefined : row.region === null ? null : row.region === region,
  'id between 2 and 4': ({ id }) => id >= 2 && id <= 4,
  "name <> ' or not '": () => true,
  'case when id = 1 or id = 6 then 1 else 0 end = 1': ({ id }) => id === 1 || id === 6,
};

const conditions = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(':a', ':b', ...Object.keys(OPERANDS)),
    fc.record({
      join: fc.constantFrom('and', 'or'),
      parts: fc.array(tie('tree'), { minLength: 2, maxLength: 3 }),
    }),
    fc.record({ not: tie('tree') }),
  ),
})).tree;

function spell(tree, outer = 'or') {
  if (typeof tree === 'string') return tree;
  if (tree.not) return `NOT ${spell(tree.not, 'not')}`;
  const text = tree.parts.map((part) => spell(part, tree.join)).join(` /* and */ ${tree.join} -- or\n`);
  return outer === 'or' || outer === tree.join ? text : `(${text})`;
}

function truthOf(tree, row, params) {
  if (typeof tree === 'string') return OPERANDS[tree](row, params);
  return tree.not
    ? invert(truthOf(tree.not, row, params))
    : combine(
        tree.join,
        tree.parts.map((part) => truthOf(part, row, params)),
      );
}

test('an absent condition leaves its AND, OR and NOT', async (t, db) => {
  const requests = fc.record(
    { staff_gt: fc.constant(5), region: fc.constant('North') },
    { requiredKeys: [] },
  );
  const property = fc.asyncProperty(conditions, requests, async (tree, params) => {
    const sql = spell(tree);
    const bindings = Object.fromEntries(
      [
        ['a', p('staff_gt', 'integer')],
        ['b', p('region')],
      ].filter(([key]) => sql.includes(`:${key}`)),
    );
    const expected = stores.filter((row) => keeps(truthOf(tree, row, params))).map(({ id }) => id);
    const queries = [
      storeIds(db).whereRaw(sql, bindings),
      db.raw(`select id from stores where ${sql} order by id`, bindings),
      db.raw(`select id from stores where 1 = (case when ${sql} then 1 end)`, bindings),
    ];
    for (const query of queries)
      t.deepEqual(ascending(await ran(template(query, { unknown: 'ignore' }), params)), expected, sql);
  });
  await fc.assert(property, { ...SEED, numRuns: RUNS });
});

test("raw SQL that has wholly emptied leaves the builder's own OR and NOT", async (t, db) => {
  const raw = () => db.raw('(? or ?)', [p('region'), p('manager')]);
  await expectIds(t, template(storeIds(db).where('id', 1).orWhere(raw())), [
    ['', [1]],
    ['region=East', [1, 5]],
  ]);
  await expectIds(t, template(storeIds(db).whereNot(raw())), [
    ['', ALL],
    ['region=North', [3, 4, 5]],
  ]);
  await expectIds(t, template(storeIds(db).where(anyOf(raw(), p('id')))), [['id=2', [2]]]);
});

const REPORT = `
  -- What did each store sell? :sort is the request's.
  with sold as (select store_id, amount from sales where :when and kind <> 'what?')
  select s.id, s.name, sum(amount) total
  from stores s join sold on sold.store_id = s.id and :region
  where (:least is null or staff >= :least) and (:ids is null or s.id in (:ids))
  group by s.id, s.name
  having :totals
  order by :sort, s.id desc;`;

const handWritten = (db) =>
  template(
    db.raw(REPORT, {
      when: p('sold_on_gte', 'date'),
      region: p('region'),
      least: value('least', { type: 'integer', required: false }),
      ids: value('ids', { type: 'integer', required: false }),
      totals: fields({ total: 'number' }),
      sort: fields({ total: 'number', name: 'string' }),
    }),
  );

test('hand-written SQL filters, sorts and pages', async (t, db) => {
  const report = handWritten(db);
  const cases = [
    [{}, [5, 4, 3, 2, 1]],
    [{ order: '-total' }, [3, 5, 1, 4, 2]],
    [{ order: 'total', total_gt: 80, least: 7 }, [1, 5, 3]],
    [{ ids: '1,2,4', region: 'North' }, [2, 1]],
    [{ sold_on_gte: '2024-03-01', order: 'name' }, [1, 3]],
  ];
  for (const [params, expected] of cases) {
    t.deepEqual(await ran(report, params), expected);
    t.deepEqual(await allPages(report, params, 2), rowsOf(await report.grind(params)));
    t.is((await report.page({ ...params, per_page: 1 })).meta.total_record_count, expected.length);
  }
});

test('its own LIMIT, a union, repeated names and no order at all are paged too', async (t, db) => {
  const sort = fields({ id: 'integer' });
  const paged = async (sql, params = {}) => firsts(await allPages(template(db.raw(sql, [sort])), params, 2));
  t.deepEqual(await paged('select id from stores order by ? limit 3 offset 1', { order: '-id' }), [5, 4, 3]);
  t.deepEqual(
    await paged('select id from stores where id < 3 union all select id from sales where id > 7 order by ?', {
      order: '-id',
    }),
    [9, 8, 2, 1],
  );
  t.deepEqual(await paged('select id from stores order by ?'), ALL);
  t.deepEqual(
    await paged('select a.id, b.id from stores a join stores b on b.id = a.parent_id where ?'),
    [1, 1, 3, 4],
  );
});

test('fields sort a raw window and a raw ORDER BY, where a placeholder stays a condition', async (t, db) => {
  const sort = fields({ name: 'string' });
  t.deepEqual(
    await ran(
      template(
        db('stores')
          .select(db.raw('row_number() over (order by ?, id) as n', [sort]))
          .orderBy('id'),
      ),
      'order=-name',
    ),
    [6, 5, 4, 3, 1, 2],
  );
  const report = template(storeIds(db).orderByRaw('? desc, ?, id', [p('id', 'integer'), sort]));
  t.deepEqual(await ran(report, 'id=3&order=-name'), [3, 5, 6, 4, 2, 1]);
  t.deepEqual(await ran(report, ''), ALL);
});

test.on('sqlite')('a placeholder within quotes or only in a comment is a mistake', (t, db) => {
  misplaced(
    t,
    () => template(storeIds(db).whereRaw("name like '%?%'", [value('a', 'string')])),
    /within quotes/,
  );
  misplaced(t, () => template(storeIds(db).whereRaw('id = 1 -- :a', { a: p('a') })), /never uses/);
});

test.on('postgres')(
  "PostgreSQL's strings and casts hide nothing, and are hidden by nothing",
  async (t, db) => {
    const sql = String.raw`select id from stores where name <> $x$ ' or $x$ and name <> E'\' or ' /* a /* or */ or */ and :text and id::text <> ''`;
    t.deepEqual(await ran(template(db.raw(sql, { text: p('id', 'integer') })), 'id=2'), [2]);
  },
);

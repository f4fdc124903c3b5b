import { template } from 'knex-grinder';
import { goodsFields, goodsReport, stock } from '../support/data/stock.js';
import { onDatabases, rolledBack } from '../support/databases.js';

const test = onDatabases(stock);

const countsOf = async (report, params, name, options) =>
  (await report.facets(params, [name], options))[name].map(({ value, count }) => [value, count]);

test('a facet of many or of a list counts the rows that have such a child', async (t, db) => {
  const raw = template(db.raw('select id from goods where ?', [goodsFields(db)]));
  for (const report of [goodsReport(db), goodsReport(db, { prepare: true }), raw]) {
    const expected = {
      tags: [
        ['red', 2],
        [null, 2],
        ['new', 1],
      ],
      stock_shop: [
        [1, 2],
        [2, 2],
        [null, 1],
      ],
      stock_shelf: [
        ['top', 3],
        [null, 2],
        ['low "a"', 1],
      ],
      stock_counted: [
        [true, 2],
        [null, 2],
        [false, 1],
      ],
      stock_day: [
        ['2024-01-03', 2],
        [null, 2],
        ['2024-01-02', 1],
      ],
      stock_at: [
        [null, 3],
        ['2024-01-02T10:00:00Z', 2],
        ['2024-01-03T10:00:00Z', 1],
      ],
      stock_boxes_colour: [
        ['blue', 2],
        ['grey', 2],
        [null, 2],
      ],
      stock_boxes_count: [
        [1, 3],
        [0, 1],
        [2, 1],
        [null, 1],
      ],
      first_boxes_colour: [
        ['blue', 2],
        ['grey', 1],
        [null, 1],
      ],
    };
    for (const [name, counts] of Object.entries(expected))
      t.deepEqual(await countsOf(report, '', name), counts, name);
  }
});

test('a value that is sent back finds as many rows as its count', async (t, db) => {
  const plain = goodsReport(db);
  const requests = [
    {},
    { kind: 'toy' },
    { stock_quantity_gt: 3 },
    { stock: { some: { quantity_gt: 3 } } },
    { stock: { where: { quantity_lt: 5 } } },
    { stock_boxes_colour_start: 'b' },
    { tags_start: 'r' },
  ];
  for (const report of [plain, plain.with({ stock_quantity_lte: 50 })])
    for (const params of requests)
      for (const name of ['stock_shop', 'stock_shelf', 'stock_at', 'stock_boxes_colour', 'tags']) {
        const others = Object.fromEntries(Object.entries(params).filter(([key]) => !key.startsWith(name)));
        for (const [value, count] of await countsOf(report, params, name))
          t.is(
            await report.count({
              ...others,
              ...(value === null ? { [`${name}_null`]: true } : { [name]: value }),
            }),
            count,
            JSON.stringify([params, name, value]),
          );
      }
});

test('zeros lists choices and ticked values, with their true counts beyond size', async (t, db) => {
  const report = goodsReport(db);
  const zeros = { zeros: true };
  t.deepEqual(await countsOf(report, 'id=1', 'kind', zeros), [
    ['toy', 1],
    ['food', 0],
    ['tool', 0],
  ]);
  t.deepEqual(await countsOf(report, 'tags=old&tags_not_eq=sad', 'tags', zeros), [
    ['red', 2],
    [null, 2],
    ['new', 1],
    ['old', 0],
  ]);
  t.deepEqual(await countsOf(report, 'tags=old&tags=new', 'tags', { ...zeros, size: 1 }), [
    ['red', 2],
    ['new', 1],
    ['old', 0],
  ]);
  t.deepEqual(await countsOf(report, '', 'kind', { ...zeros, size: 1 }), [
    ['food', 2],
    ['toy', 2],
    ['tool', 0],
  ]);
  const limited = template(db('goods').where(goodsFields(db)).orderBy('id').limit(3));
  t.deepEqual(await countsOf(limited, '', 'stock_shop', { ...zeros, size: 1 }), [
    [1, 2],
    [2, 2],
    [3, 0],
  ]);
});

test.on('mysql')("children's text is grouped by its collation", async (t, db) => {
  await rolledBack(db, async (transaction) => {
    await transaction('stock').insert({ id: 6, good_id: 4, shelf: 'TOP' });
    const [[, count], ...others] = await countsOf(goodsReport(db), 'stock_shelf=Top', 'stock_shelf', {
      transaction,
      zeros: true,
    });
    t.deepEqual([count, others.length], [4, 2]);
  });
});

test('a facet of many is refused where a result is not one row', async (t, db) => {
  const grouped = template(db('goods').select('kind').where(goodsFields(db)).groupBy('kind'));
  await t.throwsAsync(grouped.facets('', ['stock_shop']), {
    name: 'TemplateError',
    message: /must not group/,
  });
  await t.throwsAsync(goodsReport(db).facets('', ['stock']), {
    name: 'TemplateError',
    message: /one of its fields/,
  });
});

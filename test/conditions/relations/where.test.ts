import Ajv from 'ajv/dist/2020.js';
import { fields, many, template } from 'knex-grinder';
import { allPages, expectIds, firsts, refuses, sequence } from '../../support/assertions.js';
import { goodsFields, goodsReport, stock } from '../../support/data/stock.js';
import { onDatabases, rolledBack } from '../../support/databases.js';

const test = onDatabases(stock);

const inShop = (shop, rest) => ({ stock: { where: { shop }, ...rest } });

const CASES = [
  [inShop(1, { quantity_sum_gt: 5 }), [2]],
  [inShop(2, { quantity_sum_gt: 5 }), [1]],
  [inShop(1, { count: 0 }), [3, 4]],
  [inShop(1, { null: true }), [3, 4]],
  [inShop(1, { every: { quantity_lt: 5 } }), [1, 3, 4]],
  [inShop(1, { none: { quantity_gt: 5 } }), [1, 3, 4]],
  [inShop(1, { quantity_gt: 5 }), [2]],
  [inShop(1, { shelf_null: true }), [2, 3, 4]],
  [inShop(1, { shelf_null: true, quantity: 8 }), []],
  [inShop(2, { boxes_colour: 'blue' }), []],
  [inShop(1, { or: [{ count: 2 }, { quantity_max: 2 }] }), [1, 2]],
  [inShop(1), [1, 2, 3, 4]],
  [{ not: inShop(1) }, [1, 2, 3, 4]],
  [{ or: [inShop(1), { id: 3 }] }, [3]],
  [{ not: inShop(1, { count_gt: 0 }) }, [3, 4]],
  [{ ...inShop(1), stock_count: 1 }, [1]],
  [{ ...inShop(1), not: { stock_count: 1 } }, [2, 3, 4]],
  [{ and: [inShop(1, { count: 1 }), inShop(2, { count: 1 })] }, [1]],
  [{ and: [inShop(1, { count: 1 })], stock_count: 2 }, [1]],
  [{ or: [inShop(1, { count: 2 }), inShop(2, { quantity_sum_lt: 5 })] }, [2, 3]],
  [
    {
      stock: {
        or: [
          { where: { shop: 1 }, count: 2 },
          { where: { shop: 2 }, quantity_sum_lt: 5 },
        ],
      },
    },
    [2, 3],
  ],
  [{ stock: { where: 'shop = 1 or quantity > 50', count: 2 } }, [1, 2]],
  [{ stock: { where: { boxes_colour: 'grey' }, quantity_sum_gt: 5 } }, [1]],
  [{ stock: { some: { boxes: { where: { colour: 'blue' }, count: 2 } } } }, [1]],
  [{ first: { boxes: { where: { colour: 'blue' }, count: 1 } } }, [2]],
  [{ stock: { where: { shop: '' }, count: 2 } }, [1, 2]],
];

test('where picks the children that its group is about', async (t, db) => {
  for (const prepare of [false, true]) await expectIds(t, goodsReport(db, { prepare }), CASES);
  const raw = template(db.raw('select id from goods where ?', [goodsFields(db)]));
  for (const [params, expected] of CASES) t.is(await raw.count(params), expected.length);
});

test('a link keeps each where in its group', async (t, db) => {
  const report = goodsReport(db);
  for (const [params] of [
    ...CASES,
    [{ ...inShop(1), order: '-stock_quantity_sum' }],
    [{ and: [inShop(1, { count_gt: 0 })], order: '-stock_quantity_sum' }],
  ])
    t.deepEqual(
      await report.run(report.toQueryString(params)),
      await report.run(params),
      report.toQueryString(params),
    );
});

test.on('sqlite')('the JSON Schema takes where', (t, db) => {
  const isValid = new Ajv({ strict: false, validateFormats: false }).compile(goodsReport(db).jsonSchema());
  t.true(isValid(inShop(1, { quantity_sum_gt: 5, every: { quantity_lt: 5 } })));
  t.false(isValid({ stock: { where: { shop: 9 } } }));
  t.false(isValid({ stock: { where: { count: 1 } } }));
});

test('a sort takes the where of the top level, and cursors follow it', async (t, db) => {
  const report = goodsReport(db);
  const order = '-stock_quantity_sum_nulls_last';
  const cases = [
    [{ order }, [1, 2, 3, 4]],
    [{ order, ...inShop(1) }, [2, 1, 3, 4]],
    [{ order, filter: inShop(2) }, [1, 3, 2, 4]],
    [{ order, and: [inShop(1, { count_gt: 0 })] }, [1, 2]],
  ];
  await expectIds(t, report, cases, sequence);
  for (const [params, expected] of cases) t.deepEqual(firsts(await allPages(report, params, 1)), expected);
});

test("a request cannot escape the server's where, nor change the server's conditions by its own", async (t, db) => {
  const report = goodsReport(db);
  await expectIds(t, report.with(inShop(1)), [
    ['stock_count=1', [1]],
    [{ and: [inShop(2, { count: 1 })] }, []],
  ]);
  await expectIds(t, report.with({ stock_count: 1 }), [[inShop(1), [3]]]);
  await expectIds(t, report.with({ stock_shop: 1 }), [
    [{ stock: { where: { quantity_gt: 1 }, quantity_gt: 50 } }, []],
  ]);
  await expectIds(t, report.with({ stock_shelf_null: true }), [[inShop(3, { day_null: true }), []]]);
  const usual = goodsReport(db, { defaults: inShop(1) });
  await expectIds(t, usual, [
    ['stock_count=1', [1]],
    [inShop(2, { count: 1 }), [1, 3]],
    ['stock_shop=2', []],
  ]);
  await expectIds(t, goodsReport(db, { defaults: { stock_shop: 1 } }), [[inShop(2), []]]);
});

test('where alone is no condition of a write', async (t, db) => {
  const removal = template(db('goods').where(goodsFields(db)).del());
  for (const params of [inShop(1), { stock: { where: { or: [] }, count: 0 } }])
    refuses(t, removal, params, /required|rule out/);
  await rolledBack(db, async (transaction) =>
    t.is(await removal.run(inShop(1, { count: 2 }), { transaction }), 1),
  );
});

test("where is for many(), counts against the limits, and gives way to a child's field", async (t, db) => {
  const report = goodsReport(db, { limits: { relations: 3 } });
  refuses(t, report, { first: { where: { boxes_colour: 'blue' } } }, /only many/);
  refuses(t, report, { tags: { where: { eq: 'red' } } }, /only many/);
  refuses(t, report, { stock: { where: { count: 1 } } }, /one row/);
  refuses(
    t,
    report,
    { stock: { where: { boxes_colour: 'a' }, count_gt: 0, quantity_sum_gt: 0 } },
    /limits\.relations/,
  );
  const children = many(db('stock').whereRaw('stock.good_id = goods.id'), {
    where: { type: 'string', column: 'shelf' },
  });
  await expectIds(
    t,
    template(
      db('goods')
        .select('id')
        .where(fields({ stock: children })),
    ),
    [[{ stock: { where: { start: 'low' } } }, [1]]],
  );
});

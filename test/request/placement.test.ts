import { fields, optional, search, template } from 'knex-grinder';
import { expectIds, refuses, sequence } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { ALL, shop, storeIds, totals } from '../support/data/shop.js';

const test = onDatabases(shop);

const SPEC = {
  kind: 'string',
  amount: { type: 'integer', aggregates: ['count', 'sum', 'min', 'max', 'avg'] },
  sold_on: { type: 'date', aggregates: ['max'] },
  total: {},
};

test('aggregates go to HAVING and the rest to WHERE, in whatever order they come', async (t, db) => {
  const open = fields(SPEC);
  for (const query of [totals(db).where(open).having(open), totals(db).where(open)]) {
    const report = template(query.orderBy(open).orderBy('store_id'));
    await expectIds(
      t,
      report,
      [
        ['filter=%23amount > 1 and kind = food and *amount > 100', [1]],
        [{ filter: '+amount = 800 | -amount = 40' }, [3, 4]],
        [{ filter: '~amount < 45.5 & amount > 0' }, [4]],
        [{ filter: '!(kind = food | total > 500)' }, [1, 2]],
        ['amount_count_gte=2&amount_gt=45&sold_on_max_gt=2024-03-10', [3]],
        ['order=-amount_count,-total', [1, 3, 4, 5, 2]],
      ],
      sequence,
    );
    refuses(
      t,
      report,
      { filter: 'kind = food | #amount > 1' },
      /kind \(where\) and amount_count \(having\) by OR/,
    );
    refuses(t, report, { not: { kind: 'food', total_gt: 1 } }, /kind.*total/);
    refuses(t, report, { filter: '#kind > 1' }, /kind_count/);
  }
});

test('each part goes to every place that declares it', (t, db) => {
  const sold = db('sales')
    .whereRaw('store_id = stores.id')
    .where(fields({ kind: 'string', amount: 'integer' }));
  const report = template(
    storeIds(db)
      .where(fields({ region: 'string' }))
      .modify(optional((q) => q.whereExists(sold))),
  );
  return expectIds(t, report, [
    ['', ALL],
    ['kind=food', [1, 3, 4]],
    [{ filter: '(kind = toys | amount > 750) & region != North' }, [3, 5]],
  ]);
});

test('search finds terms, phrases and exclusions in plain, joined and computed columns', async (t, db) => {
  const columns = ['s.name', 'parent.name', 's.manager', db.raw("replace(s.region, 'South', 'Far South')")];
  const make = (options) =>
    template(
      db('stores as s')
        .select('s.id')
        .leftJoin('stores as parent', 'parent.id', 's.parent_id')
        .where(search(columns, options)),
    );
  await expectIds(
    t,
    make(),
    Object.entries({
      harbour: [1, 2, 3],
      'HARBOUR  north': [1, 2],
      '"far south" -ada': [3],
      "'far south' mill": [4],
      '“south far”': [],
      '-ada -"far s"': [2, 5, 6],
      '"south far': [3, 4],
      "don't": [],
      '%': [],
      '""': [],
    }).map(([text, expected]) => [{ search: text }, expected]),
  );
  await expectIds(t, make({ name: 'q', mode: 'phrase' }), [
    ['q=far+south', [3, 4]],
    ['q=south+far', []],
    ['q=-ada', []],
    ['q=', ALL],
  ]);
});

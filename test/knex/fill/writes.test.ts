import { fields, placeholder as p, template, value } from 'knex-grinder';
import { refuses } from '../../support/assertions.js';
import { onDatabases, rolledBack } from '../../support/databases.js';
import { shop } from '../../support/data/shop.js';

const test = onDatabases(shop);

const loose = (name) => p(name, { required: false });

test('UPDATE takes values and conditions, and leaves out an optional column', (t, db) =>
  rolledBack(db, async (transaction) => {
    const changes = { name: value('name'), staff: value('staff', { type: 'integer', required: false }) };
    const report = template(db('stores').where(p('id', 'integer')).update(changes));
    t.is(await report.run({ id: 2, name: "'; --" }, { transaction }), 1);
    t.is(await report.grind('id=3&name=Plaza&staff=0').transacting(transaction), 1);
    t.like(await transaction('stores').select('name', 'staff').whereIn('id', [2, 3]).orderBy('id'), [
      { name: "'; --", staff: 4 },
      { name: 'Plaza', staff: 0 },
    ]);
  }));

test('INSERT, increments and DELETE', (t, db) =>
  rolledBack(db, async (transaction) => {
    const row = { id: value('id', 'integer'), amount: 1, sold_on: value('on', 'date') };
    await template(db('sales').insert(row)).run('id=20&on=1+May+2024', { transaction });
    const bump = template(db('sales').where(p('sold_on', 'date')).increment('amount', 5));
    for (let i = 0; i < 2; i++) await bump.run('sold_on=2024-05-01', { transaction });
    t.is(
      await template(db('sales').where(p('amount')).where(loose('kind')).del()).run('amount=11', {
        transaction,
      }),
      1,
    );
  }));

test('every placeholder of a write is required, in its subqueries too', (t, db) => {
  const query = db('stores')
    .where(p('region'))
    .whereIn('id', db('sales').select('store_id').where(p('kind')))
    .update({ name: value('name') });
  t.deepEqual(
    refuses(t, template(query), {}, /required/)
      .issues.map(({ param }) => param)
      .sort(),
    ['kind', 'name', 'region'],
  );
  refuses(t, template(db.raw('delete from stores where ?', [p('id')])), {}, /id is required/);
  const open = template(
    db('stores')
      .where('open', false)
      .where(fields({ id: 'integer' }))
      .del(),
  );
  for (const params of [{}, { id: '' }, { filter: { and: [] } }])
    refuses(t, open, params, /a write needs a condition/);
});

test('a write that would lose its WHERE or its SET is refused', (t, db) => {
  const queries = [
    db('stores')
      .where(loose('id'))
      .orWhere((q) => q.where(loose('name'))),
    db('stores').whereRaw('? and (?)', [loose('id'), loose('name')]),
    db('stores').where('id', value('id', { required: false })),
  ];
  for (const query of queries) refuses(t, template(query.del()), {}, /id is required.*lose its WHERE/);
  refuses(t, template(db('stores').del(), { unknown: 'apply' }), { id: '' }, /no WHERE/);
  refuses(
    t,
    template(
      db('stores')
        .where('id', 1)
        .update({ name: value('name', { required: false }) }),
    ),
    {},
    /nothing to write/,
  );
});

import { fields, template } from 'knex-grinder';
import { onDatabases } from '../../support/databases.js';

const COLUMNS = {
  small: 'smallint',
  big: 'bigInteger',
  price: 'decimal',
  label: 'string',
  day: 'date',
  at: 'datetime',
  token: 'uuid',
};
const uuid = (n) => `00000000-0000-4000-8000-${String(n).padStart(12, '0')}`;

const test = onDatabases(async (db, { name }) => {
  await db.schema.createTable('items', (table) => {
    table.string('note');
    for (const [column, type] of Object.entries(COLUMNS)) table[type](column).index(`by_${column}`);
  });
  const rows = Array.from({ length: 4_000 }, (_, n) => {
    const day = new Date(Date.UTC(2000, 0, 1 + n)).toISOString().slice(0, 10);
    return { small: n, big: n, price: n + 0.5, label: `l${n}`, day, at: `${day} 12:00:00`, token: uuid(n) };
  });
  await db.batchInsert('items', rows, 400);
  await db.raw(name === 'mysql' ? 'analyze table items' : 'analyze items');
});

const PLANS = {
  sqlite: async (db, query) =>
    (await db.raw(`explain query plan ${query.sql}`, query.bindings)).map(({ detail }) => detail).join(),
  postgres: async (db, query) => JSON.stringify((await db.raw(`explain ${query.sql}`, query.bindings)).rows),
  mysql: async (db, query) =>
    (await db.raw(`explain format=traditional ${query.sql}`, query.bindings))[0]
      .map(({ type, key }) => `${type} ${key}`)
      .join(),
};
const SEEKS = {
  sqlite: 'SEARCH items USING INDEX',
  postgres: 'Index Scan (using|on)',
  mysql: '(ref|range)',
};

const REQUESTS =
  'small=7 small_in=7,99999999999 small_between=7,9 big=7 big_in=7,9007199254740993 big_between=3990,9007199254740993 price=7.5 price_between=7,9.5 label=l7 label_in=l7&label_in=l8 day=2001-01-01 day_between=2001-01-01,2001-01-05 at=2001-01-01 at=2001-01-01T12:00Z at_between=2001-01-01,2001-01-05';

test('typed equality and range filters use the index of their column', async (t, db, { name }) => {
  const spec = {
    small: 'integer',
    big: 'integer',
    price: 'number',
    label: 'string',
    day: { type: 'date', storage: 'text' },
    at: { type: 'datetime', storage: 'text' },
    token: 'uuid',
  };
  const report = template(db('items').where(fields(spec)));
  for (const request of [...REQUESTS.split(' '), `token=${uuid(7)}`]) {
    const [column] = request.split(/[_=]/);
    t.regex(await PLANS[name](db, report.toSQL(request)), new RegExp(`${SEEKS[name]} by_${column}`), request);
  }
});

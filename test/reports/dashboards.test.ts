// Each dashboard is run as plain SQL too, and its gaps and pairs are worked out here from what its columns mean.
import { fields, period, template, value } from 'knex-grinder';
import { rowsOf } from '../support/assertions.js';
import { dashboardTables } from '../support/data/dashboard-tables.js';
import { DASHBOARDS } from '../support/data/dashboards.js';
import { lineOf } from '../support/data/takings.js';
import { onDatabases } from '../support/databases.js';

const test = onDatabases(dashboardTables);

const NOW = { from: '2025-01-01', until: '2025-03-31', months: ['2025-01-01', '2025-02-01', '2025-03-01'] };
const BEFORE = {
  from: '2024-10-01',
  until: '2024-12-31',
  months: ['2024-10-01', '2024-11-01', '2024-12-01'],
};

const MACROS = {
  sqlite: {
    month: "strftime('%Y-%m-01', $)",
    label: "strftime('%m/%Y', $)",
    weekday: "strftime('%w', $)",
    capital: 'upper($)',
    number: "strftime('%m', $)",
  },
  postgres: {
    month: "to_char($, 'YYYY-MM-01')",
    label: "to_char($, 'FMMonth YYYY')",
    weekday: 'extract(dow from $)',
    capital: 'initcap($)',
    number: 'extract(month from $)',
  },
  mysql: {
    month: "date_format($, '%Y-%m-01')",
    label: 'monthname($)',
    weekday: 'dayofweek($)',
    capital: 'ucase($)',
    number: 'month($)',
  },
};

const expand = (sql, write) => sql.replace(/\{(\w+) ([\w.]+)\}/g, (_, macro, column) => write(macro, column));

function templateOf(db, { name }, sql) {
  const bindings = sql.includes(':from')
    ? { from: value('from', 'date'), until: value('until', 'date') }
    : {};
  const text = expand(sql, (macro, column) => {
    if (macro !== 'month' && macro !== 'range') return MACROS[name][macro].replace('$', column);
    const key = `${macro}_${column.replace('.', '_')}`;
    bindings[key] ??= macro === 'month' ? period(column, 'month') : fields({ day: { type: 'date', column } });
    return `:${key}`;
  });
  return template(db.raw(text, bindings), { unknown: 'ignore' });
}

async function plainRows(db, { name }, sql, { from, until }) {
  const text = expand(sql, (macro, column) =>
    macro === 'range' ? `${column} between :from and :until` : MACROS[name][macro].replace('$', column),
  );
  return rowsOf(await db.raw(text.replaceAll(':from', `'${from}'`).replaceAll(':until', `'${until}'`)));
}

function withoutGaps(rows, { groups, period }, { months }) {
  if (!period) return rows;
  const groupOf = (row) => groups.map((key) => row[key]).join();
  const samples = [...new Map(rows.map((row) => [groupOf(row), row])).values()];
  const added = (month, sample) =>
    Object.fromEntries(
      Object.keys(sample).map((key) => [
        key,
        key === period ? month : groups.includes(key) ? sample[key] : null,
      ]),
    );
  const isThere = (month, sample) =>
    rows.some((row) => row[period] === month && groupOf(row) === groupOf(sample));
  return [
    ...rows,
    ...months.flatMap((month) =>
      samples.filter((one) => !isThere(month, one)).map((one) => added(month, one)),
    ),
  ];
}

function pairsOf(now, before, { groups, period }) {
  const byKey = (rows, { months }) =>
    new Map(rows.map((row) => [[months.indexOf(row[period]), ...groups.map((key) => row[key])].join(), row]));
  const [current, previous] = [byKey(now, NOW), byKey(before, BEFORE)];
  const keys = new Set([...current.keys(), ...previous.keys()]);
  return [...keys].map((key) => ({ current: current.get(key) ?? null, previous: previous.get(key) ?? null }));
}

const linesOf = (rows) => rows.map(lineOf).sort();
const pairLinesOf = (pairs) =>
  pairs.map(({ current, previous }) => `${lineOf(current)} | ${lineOf(previous)}`).sort();

for (const [title, dashboard] of Object.entries(DASHBOARDS)) {
  (dashboard.only ? test.on(...dashboard.only) : test)(title, async (t, db, engine) => {
    const { sql, groups, period, asks, refuses = [] } = dashboard;
    const report = templateOf(db, engine, sql);
    const params = { day: '2025-Q1', from: NOW.from, until: NOW.until };
    const now = withoutGaps(await plainRows(db, engine, sql, NOW), dashboard, NOW);
    const before = withoutGaps(await plainRows(db, engine, sql, BEFORE), dashboard, BEFORE);
    t.true(now.length > 0);
    const range = sql.includes('{range') ? 'day' : 'from';
    const methods = {
      series: [async (options) => linesOf(await report.series(params, options)), linesOf(now)],
      compare: [
        async (options) => pairLinesOf((await report.compare(params, range, options)).rows),
        pairLinesOf(pairsOf(now, before, dashboard)),
      ],
    };
    for (const [method, [answer, expected]] of Object.entries(methods)) {
      if (refuses.includes(method)) {
        await t.throwsAsync(answer({ groups, period }), { name: 'TemplateError' }, method);
        continue;
      }
      if (asks && (period || method === 'compare'))
        await t.throwsAsync(answer(), { name: 'TemplateError', message: /option groups/ }, method);
      else t.deepEqual(await answer(), expected, method);
      t.deepEqual(await answer({ groups, period }), expected, `${method} with options`);
    }
  });
}

test('a key that may be a measure is a group if the request gives it one value', async (t, db) => {
  const month = period('sale.day', 'month');
  const report = template(
    db('sale')
      .join('budget', 'budget.mon', month)
      .select({ mon: month }, 'kind')
      .max('target as target')
      .where(fields({ day: 'date', kind: 'string' }))
      .groupByRaw('1, 2'),
  );
  t.deepEqual(linesOf(await report.series('day=2025-Q1&kind=c')), [
    '2025-01-01 c null',
    '2025-02-01 c null',
    '2025-03-01 c 150',
  ]);
  t.deepEqual(await report.series('day=2023-Q1'), []);
  await t.throwsAsync(report.series('day=2025-Q1&kind_gt=b'), {
    name: 'TemplateError',
    message: /cannot tell whether kind is a group or a measure/,
  });
});

test('a filter beside the range does not join its table on by time', async (t, db) => {
  const month = period('day', 'month');
  const report = template(
    db
      .from(
        db('sale')
          .unionAll(db('sale').where('id', '<', 0))
          .as('sale'),
      )
      .join('buyer', 'buyer.id', 'sale.buyer')
      .select({ mon: month }, 'country')
      .sum('amount as total')
      .where(fields({ day: 'date', kind: 'string' }))
      .groupByRaw('1, 2'),
  );
  const params = 'day=2025-Q1&kind=c';
  t.deepEqual(linesOf(await report.series(params)), [
    '2025-01-01 UK null',
    '2025-02-01 UK null',
    '2025-03-01 UK 55',
  ]);
  t.is(pairLinesOf((await report.compare(params, 'day')).rows)[2], '2025-03-01 UK 55 | 2024-12-01 UK 70');
});

test('a comparison with an absent value does not settle a column', async (t, db) => {
  const [month, target] = [period('s.day', 'month'), value('target', { type: 'integer', required: false })];
  const query = db('sale as s')
    .join('budget as b', 'b.mon', month)
    .select({ mon: month }, 'b.target')
    .count('* as n')
    .where(fields({ day: { type: 'date', column: 's.day' } }))
    .groupByRaw('1, 2');
  const filtered = [
    query.clone().where('b.target', target),
    query.clone().whereRaw('(:target is null or b.target = :target)', { target }),
    query.clone().whereRaw('(:target is null or b.target = 130)', { target }),
  ];
  for (const one of filtered)
    await t.throwsAsync(template(one).series('day=2025-Q1'), { message: /option groups/ });
});

test('a wide list is paired by its key, and asks without one', async (t, db) => {
  const range = fields({ day: { type: 'date', column: 'sale.day' } });
  const withBuyer = () => db('sale').join('buyer', 'buyer.id', 'sale.buyer').where(range);
  for (const query of [db('sale').where(range), withBuyer().select('sale.*', 'name')]) {
    const { rows } = await template(query, { key: 'sale.id' }).compare('day=2025-01', 'day');
    t.deepEqual(
      rows.map(({ current, previous }) => `${current?.id} ${previous?.id}`),
      ['5 undefined', '6 undefined', '7 undefined', '8 undefined', 'undefined 3', 'undefined 4'],
    );
    await t.throwsAsync(template(query).compare('day=2025-01', 'day'), { message: /option groups/ });
  }
  // The buyer's id hides the sale's in each row.
  await t.throwsAsync(template(withBuyer(), { key: 'sale.id' }).compare('day=2025-01', 'day'), {
    message: /option groups/,
  });
});

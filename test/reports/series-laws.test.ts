// For any report over time, series() only adds empty periods to run(), and compare() only pairs rows of two reports.
import fc from 'fast-check';
import { fields, period, template } from 'knex-grinder';
import { RUNS, SEED } from '../support/assertions.js';
import { dashboardTables } from '../support/data/dashboard-tables.js';
import { lineOf } from '../support/data/takings.js';
import { onDatabases } from '../support/databases.js';

const test = onDatabases(dashboardTables);

const GROUPS = {
  kind: (db) => db.raw('kind'),
  store: (db) => db.raw('store'),
  size: (db) => db.raw("case when amount > 25 then 'large' else 'small' end"),
};

/** Each makes another report of a report, with the same period and groups. */
const STEPS = {
  star: ({ db, from }) => db.from(from('t')),
  label: ({ db, from, keys }) =>
    db.from(from('t')).select(...keys, 'total', db.raw('substr(mon, 1, 7) as extra')),
  window: ({ db, from, keys }) =>
    db.from(from('t')).select(...keys, 'total', db.raw('sum(total) over (order by mon) as extra')),
  regroup: ({ db, from, keys }) =>
    db
      .from(from('t'))
      .select(...keys)
      .sum('total as total')
      .groupBy(keys),
  distinct: ({ db, from, keys }) => db.from(from('t')).distinct(...keys, 'total'),
  groupByMeasure: ({ db, from, keys }) =>
    db
      .from(from('t'))
      .select(...keys, 'total')
      .groupBy(...keys, 'total'),
  monthTotal: ({ db, from, keys }) =>
    db
      .from(from('t'))
      .leftJoin(
        db.from(from('x')).select('mon as month').sum('total as extra').groupBy('mon').as('m'),
        'm.month',
        't.mon',
      )
      .select(...keys, 'total', 'm.extra'),
  budget: ({ db, from, keys }) =>
    db
      .from(from('t'))
      .leftJoin('budget', 'budget.mon', 't.mon')
      .select(...keys.map((key) => `t.${key}`), 'total', 'target as extra'),
  subquery: ({ db, from, keys }) =>
    db
      .from(from('t'))
      .select(...keys, 'total', { extra: db('budget').select('target').whereRaw('budget.mon = t.mon') }),
  paddedUnion: ({ db, from, keys }) => {
    const arm = (columns) => db.from(from('t')).select(...keys, db.raw(columns));
    const both = db.unionAll([arm('total, 0 as extra'), arm('0, total')]).as('u');
    return db
      .from(both)
      .select(...keys)
      .sum({ total: 'total', extra: 'extra' })
      .groupBy(keys);
  },
};

function reportOf(db, { unit, groups, steps }) {
  const keys = ['mon', ...groups];
  const columns = groups.map((name) => ({ [name]: GROUPS[name](db) }));
  const rows = db('sale')
    .select('day', 'amount', ...columns)
    .where(fields({ day: 'date' }));
  const first = db
    .from(rows.as('s'))
    .select({ mon: period('day', unit) }, ...groups)
    .sum('amount as total')
    .groupBy(keys);
  const query = steps.reduce(
    (inner, step) => STEPS[step]({ db, keys, from: (name) => inner.clone().as(name) }),
    first,
  );
  return template(query);
}

const cases = fc.record({
  unit: fc.constantFrom('week', 'month', 'quarter'),
  groups: fc.subarray(Object.keys(GROUPS)),
  steps: fc.array(fc.constantFrom(...Object.keys(STEPS)), { maxLength: 3 }),
  day: fc.constantFrom('2025-Q1', '2025-03', '2025', '2024-12'),
  to: fc.constantFrom('previous', 'year', 'length'),
});

const ADDED = 'added';

test('a series is run() with empty periods added, and each earlier row is of the earlier report', async (t, db) => {
  let asked = 0;
  const property = fc.asyncProperty(cases, async (one) => {
    const report = reportOf(db, one);
    const params = { day: one.day };
    const check = (holds, law) => {
      if (!holds) throw new Error(`${law}: ${report.toSQL(params).sql}`);
    };
    const answer = (ask) =>
      ask({ fill: ADDED }).catch((error) => {
        check(/option groups/.test(error.message) && one.steps.includes('budget'), error.message);
        asked++;
        return ask({ fill: ADDED, groups: one.groups });
      });
    const isAdded = (row) => row.total === ADDED;
    const sameRows = (a, b) => String(a.map(lineOf).sort()) === String(b.map(lineOf).sort());
    const groupOf = (row) => one.groups.map((key) => row[key]).join();

    const rows = await report.run(params);
    const series = await answer((options) => report.series(params, options));
    check(
      sameRows(
        series.filter((row) => !isAdded(row)),
        rows,
      ),
      'Without its added rows, a series is run()',
    );
    const measures = Object.keys(series[0] ?? {}).filter((key) => key !== 'mon' && !one.groups.includes(key));
    check(
      series.filter(isAdded).every((row) => measures.every((key) => row[key] === ADDED)),
      'An added row has only its groups',
    );
    const size = (keyOf) => new Set(series.map(keyOf)).size;
    check(series.length === size(({ mon }) => mon) * size(groupOf), 'Each group has each period once');

    const compared = await answer((options) => report.compare(params, 'day', { ...options, to: one.to }));
    const earlier = await report.run({ day_between: [compared.previous.start, compared.previous.end] });
    const realRows = (side) => compared.rows.map((pair) => pair[side]).filter((row) => row && !isAdded(row));
    check(sameRows(realRows('current'), rows), 'The current rows are run()');
    check(sameRows(realRows('previous'), earlier), 'The earlier rows are those of the earlier range');
    const pairs = compared.rows.filter(({ current, previous }) => current && previous);
    check(
      pairs.every(({ current, previous }) => groupOf(current) === groupOf(previous)),
      'A pair has one group',
    );
    const isInBoth = rows.some((row) => earlier.some((other) => groupOf(other) === groupOf(row)));
    check(!isInBoth || pairs.length > 0, 'A group of both ranges is paired');
  });
  await fc.assert(property, { ...SEED, numRuns: Math.ceil(RUNS / 2) });
  t.true(asked > 0);
});

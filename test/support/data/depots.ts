/** Two small tables with only their primary keys indexed, for the tests of `check()`. */
export async function depots(db) {
  await db.schema.createTable('depots', (table) => {
    table.integer('id').primary();
    table.string('name', 40);
    table.string('region', 20);
  });
  await db.schema.createTable('parcels', (table) => {
    table.integer('id').primary();
    table.integer('depot_id');
    table.integer('tenant');
    table.integer('amount');
    table.string('name', 40);
    table.string('status', 10);
    table.text('note');
    table.date('sent_on');
    table.boolean('is_lost');
  });
  await db('depots').insert([{ id: 1, name: 'Mill', region: 'North' }]);
  const parcel = { depot_id: 1, name: 'Lamp', note: 'Fragile', sent_on: '2024-05-01', is_lost: false };
  await db('parcels').insert([
    { ...parcel, id: 1, tenant: 1, amount: 5, status: 'paid' },
    { ...parcel, id: 2, tenant: 2, amount: 70, status: 'open' },
  ]);
}

/** Each problem as its code and its parameter. */
export const found = async (report, options?) =>
  (await report.check(options)).map(({ code, param }) => `${code} ${param}`);

/** Checks that there is exactly one problem, and returns it. */
export async function expectProblem(t, report, expected, message, options?) {
  const problems = await report.check(options);
  t.deepEqual(
    problems.map(({ code, param }) => `${code} ${param}`),
    [expected],
    problems.map((problem) => problem.message).join('\n'),
  );
  t.regex(problems[0].message, message);
  return problems[0];
}

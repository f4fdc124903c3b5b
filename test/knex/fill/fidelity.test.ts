import test from 'ava';
import fc from 'fast-check';
import { grind, placeholder as p, template } from 'knex-grinder';
import { compiled, SEED } from '../../support/assertions.js';
import { offline } from '../../support/databases.js';

const CLIENTS = ['sqlite3', 'pg', 'mysql2', 'mssql', 'oracledb'];

const STEPS = [
  (q) => q.select('a', 'b as c', { d: 'e' }),
  (q, db) => q.select(db.raw('? as ??', [1, 'one']), db.ref('f').withSchema('s').as('g')),
  (q) => q.distinct('a'),
  (q) => q.count({ n: ['a', 'b'] }).sumDistinct('c as d'),
  (q) => q.rowNumber('n', (w) => w.orderBy('a').partitionBy('b')),
  (q, db) => q.rank('r', db.raw('order by ?', [3])),
  (q) => q.where({ a: 1, b: null }).orWhere({ c: new Date(0) }),
  (q) => q.whereNot('a', '>', 2).orWhereNotIn('b', [1, 2]).whereIn('c', []),
  (q) => q.orWhere(() => {}).whereBetween('a', [1, 2]),
  (q) => q.whereRaw('a = :a or b = :b: \\:c', { a: 1, b: 'x' }),
  (q) => q.whereRaw('a \\? ?', 'x').where('b', Buffer.from('ab')),
  (q) => q.whereJsonObject('j', { a: [1] }),
  (q) => q.whereColumn('a', '<', 'b').whereLike('c', 'x%'),
  (q, db, inner) => q.where((g) => g.where('a', 1).orWhereExists(inner)),
  (q, db, inner) => q.whereIn('a', (sub) => sub.from(inner.clone().as('i'))),
  (q, db, inner) =>
    q.leftJoin(inner.clone().as('j'), (j) => j.on('a', 'b').orOn((g) => g.onVal('c', 1).onIn('d', [1]))),
  (q) =>
    q
      .crossJoin('u')
      .joinRaw('join v on ?', [true])
      .join('w', (j) => j.using(['id'])),
  (q, db, inner) => q.with('cte', inner).withRecursive('r', ['n'], db.raw('select 1')),
  (q, db, inner) => q.union(inner, true).unionAll((u) => u.select(1)),
  (q) =>
    q
      .groupBy('a')
      .groupByRaw('b')
      .having('a', '>', 1)
      .orHaving((h) => h.where('b', 2))
      .havingIn('c', [1]),
  (q) => q.orderBy([{ column: 'a', order: 'desc', nulls: 'last' }, 'b']).orderByRaw('c + ?', [1]),
  (q) => q.limit(3).offset(2),
  (q) => q.withSchema('s').comment('note').hintComment('hint'),
];

const recipes = fc.array(fc.nat(STEPS.length - 1), { maxLength: 6 });
const follow = (db, recipe, inner) => recipe.reduce((query, step) => STEPS[step](query, db, inner), db('t'));

for (const client of CLIENTS) {
  test(`a query without placeholders grinds to identical SQL (${client})`, (t) => {
    const db = offline(client);
    fc.assert(
      fc.property(recipes, recipes, fc.constantFrom('reject', 'apply'), (outer, inner, unknown) => {
        const query = follow(db, outer, follow(db, inner, db('deep')));
        const report = template(query, { unknown });
        const expected = compiled(query.toSQL());
        return (
          t.deepEqual(compiled(report.grind({}).toSQL()), expected) && t.deepEqual(report.toSQL({}), expected)
        );
      }),
      { ...SEED, numRuns: 200 },
    );
  });
}

const db = offline();

test('a ground builder keeps all that the original had', (t) => {
  const listener = () => {};
  const dress = (query) =>
    query
      .withSchema('shop')
      .timeout(50, { cancel: true })
      .options({ rowMode: 'array' })
      .queryContext({ tenant: 1 })
      .comment('report')
      .forUpdate()
      .skipLocked()
      .on('query', listener);
  for (const end of [(q) => q.first('a'), (q) => q.pluck('t.a')]) {
    const ground = grind(end(dress(db('t').where(p('a')))), { a: 1 });
    const { __knexQueryUid: a, ...actual } = ground.toSQL();
    const { __knexQueryUid: b, ...expected } = end(dress(db('t').where('a', 1))).toSQL();
    t.deepEqual(actual, expected);
    t.deepEqual(ground.queryContext(), { tenant: 1 });
    t.deepEqual(ground.listeners('query'), [listener]);
  }
});

test('callbacks run once, and the query, the template and its builders are independent', (t) => {
  let calls = 0;
  const inner = db('u').select('id').where(p('b'));
  const query = db('t')
    .whereIn('id', inner)
    .where((q) => q.where(p('a')).where('n', ++calls));
  const report = template(query);
  const before = report.toSQL('a=1&b=2');
  inner.where('late', 1);
  query.limit(1);
  report.grind('a=1&b=2').where('chained', 1).limit(9).comment('x').options({ a: 1 }).toSQL();
  t.deepEqual(compiled(report.grind('a=1&b=2').toSQL()), before);
  t.is(calls, 1);
  t.regex(query.toString(), /\{\{b\}\}.*\{\{a\}\}/);
});

test('a context given to one ground builder reaches its identifiers, and no other builder', (t) => {
  const marked = offline('pg', { wrapIdentifier: (name, wrap, context) => wrap(name + (context ?? '')) });
  const report = template(marked('t').whereRaw('?? = 1', ['r']).where(p('a')));
  t.is(report.grind('a=1').queryContext('2').toSQL().sql, 'select * from "t2" where "r2" = 1 and "a2" = ?');
  t.is(report.grind('a=1').toSQL().sql, 'select * from "t" where "r" = 1 and "a" = ?');
});

test('a ground builder can be nested in another template', (t) => {
  const inner = grind(db('u').select('id').where(p('a')), { a: 1 });
  t.is(
    grind(db('t').whereIn('id', inner).where(p('b')), { b: 2 }).toString(),
    'select * from "t" where "id" in (select "id" from "u" where "a" = 1) and "b" = 2',
  );
});

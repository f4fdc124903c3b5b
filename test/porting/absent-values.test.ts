// The options that change what an absent value or an empty list means.
import test from 'ava';
import { choice, fields, flag, many, optional, placeholder, template, value } from 'knex-grinder';
import * as elasticsearch from 'knex-grinder/elasticsearch';
import { allPages, expectIds, ids, misplaced, plain, refuses } from '../support/assertions.js';
import { seedComments } from '../support/data/comments.js';
import { offline, onDatabases, rolledBack } from '../support/databases.js';

const onEach = onDatabases(seedComments);

const ALL = [1, 2, 3, 4, 5, 6, 7];
const me = value('me', { type: 'integer', nullable: true });
const commentIds = (db) => db('comments').select('id');

onEach('a viewer who is not signed in joins no rows', async (t, db) => {
  const report = template(
    db('comments')
      .leftJoin('likes', (join) => join.on('comment_id', 'id').on('user_id', me))
      .select('id', 'user_id')
      .where('id', '<', 3),
    { key: 'id' },
  );
  const likersOf = async (one) => (await allPages(one, {}, 1)).map(({ user_id }) => user_id);
  t.deepEqual(await likersOf(report), [null, null]);
  t.deepEqual(await likersOf(report.with({ me: 7 })), [7, null]);
  t.deepEqual(await likersOf(report.with({ me: null })), [null, null]);
  refuses(t, report.with({ me: null }), 'me=7', /is fixed by the server/);
  t.deepEqual(report.with({ me: null }).describe(), []);
  for (const absent of [undefined, '']) misplaced(t, () => report.with({ me: absent }), /me has no value/);
});

/** Each is given the value, and is also run by hand with `null` as raw SQL. */
const COMPARISONS = [
  (q, one) => q.where('author_id', one),
  (q, one) => q.where('author_id', '<>', one),
  (q, one) => q.whereNot('author_id', '>', one),
  (q, one) => q.where('archived', true).orWhere('author_id', one),
  (q, one) => q.whereNot((inner) => inner.where('archived', false).where('author_id', one)),
  (q, one) => q.whereIn('author_id', [8, one]),
  (q, one) => q.whereNotBetween('author_id', [8, one]),
  (q, one) => q.whereRaw('coalesce(?, 9) = author_id', [one]),
  (q, one) => q.whereNotExists((sub) => sub.from('likes').whereRaw('comment_id = id').where('user_id', one)),
];

onEach('a nullable value keeps its comparison, as NULL does in SQL', async (t, db) => {
  for (const compare of COMPARISONS) {
    const report = template(compare(commentIds(db), me));
    const byHand = (sql) => ids(template(compare(commentIds(db), db.raw(sql))));
    t.deepEqual(await ids(report, ''), await byHand('null'), String(compare));
    t.deepEqual(await ids(report.with({ me: null })), await byHand('null'), String(compare));
    t.deepEqual(await ids(report, 'me=7'), await byHand('7'), String(compare));
  }
  await expectIds(t, template(commentIds(db).whereIn('author_id', me)), [
    ['', []],
    ['me=8,9', [2, 4, 5]],
  ]);
  const selected = template(db('comments').select({ viewer: me }).where('id', 1));
  t.deepEqual(plain(await selected.run('')), [{ viewer: null }]);
});

onEach('a fixed null holds in optional(), beside a default, and where it is required', async (t, db) => {
  const mine = template(commentIds(db).modify(optional((q) => q.where('author_id', me))));
  t.deepEqual([await ids(mine), await ids(mine.with({ me: null }))], [ALL, []]);
  const flagged = template(commentIds(db).modify(flag('mine', (q) => q.where('author_id', me))));
  t.deepEqual(await ids(flagged.with({ me: null }), 'mine=1'), []);
  const mineWithin = optional((q) =>
    q.where('id', 1).modify(flag('mine', (inner) => inner.where('author_id', me))),
  );
  t.deepEqual(await ids(template(commentIds(db).modify(mineWithin)).with({ me: null })), ALL);
  const usual = template(commentIds(db).where('author_id', me), { defaults: { me: 9 } });
  t.deepEqual([await ids(usual), await ids(usual.with({ me: null }))], [[4], []]);
  const needed = template(commentIds(db).where('author_id', value('me', { nullable: true, required: true })));
  refuses(t, needed, '', /me is required/);
  t.deepEqual(await ids(needed.with({ me: null })), []);
  const alsoPlain = template(commentIds(db).where('author_id', me).where('score', value('me')));
  misplaced(t, () => alsoPlain.with({ me: null }), /me has no value/);
});

onEach('a write sets a nullable value to NULL, and finds no row by it', async (t, db) => {
  await rolledBack(db, async (transaction) => {
    const remove = template(db('comments').where('author_id', me).del());
    await remove.with({ me: null }).run('', { transaction });
    t.deepEqual(await transaction('comments').orderBy('id').pluck('id'), ALL);
    await template(db('comments').where('id', 1).update({ author_id: me })).run('', { transaction });
    t.deepEqual(await transaction('comments').whereNull('author_id').orderBy('id').pluck('id'), [1, 6]);
  });
  const orAll = template(db('comments').whereRaw('(:me is null or author_id = :me)', { me }).del());
  const likedByMe = db('likes').whereRaw('comment_id = id').where('user_id', me);
  for (const report of [orAll, template(db('comments').whereNotExists(likedByMe).del())])
    refuses(t, report, '', /would lose its WHERE/);
});

test('nullable is only for a value() in SQL', (t) => {
  misplaced(
    t,
    () => template(offline()('a').where(placeholder('b', { nullable: true }))),
    /It needs a value\(\)/,
  );
  misplaced(t, () => fields({ b: { nullable: true } }), /only for a value\(\)/);
  misplaced(t, () => value('b', { nullable: 'yes' }), /needs true or false for nullable/);
  misplaced(t, () => elasticsearch.template({ query: { term: { owner: me } } }), /cannot express/);
});

onEach("with emptyLists, a request's empty list is absent, and the server's is not", async (t, db) => {
  const likes = many(db('likes').whereRaw('comment_id = comments.id'), { user_id: 'integer' });
  const query = commentIds(db)
    .where(fields({ status: 'integer', likes }))
    .whereIn('author_id', value('authors', 'integer'))
    .where(choice('only', { roots: db.raw('parent_id is null') }, { many: true }));
  const report = template(query, { emptyLists: 'ignore' });
  await expectIds(t, report, [
    [{ status: [], authors: [], likes_user_id_in: [], only: [] }, ALL],
    ['status_in=[]', ALL],
    [{ status_gt: [], status_between: [], status_null: [] }, ALL],
    [{ or: [{ status: [] }, { status: [2] }] }, [4]],
    [{ not: { status: [] } }, ALL],
  ]);
  t.is(report.toQueryString({ status: [] }), '');
  t.deepEqual(await ids(template(query), { status: [] }), []);
  t.deepEqual(await ids(report.with({ status: [] })), []);
  t.deepEqual(await ids(report.with({ status: [0] }, { narrow: true }), { status: [] }), [2, 7]);
  t.deepEqual(
    await ids(template(query, { emptyLists: 'ignore', defaults: { status: 2 } }), { status: [] }),
    [4],
  );
  const remove = template(db('comments').where(placeholder('id_in', 'integer')).del(), {
    emptyLists: 'ignore',
  });
  refuses(t, remove, { id_in: [] }, /id_in is required/);
  misplaced(t, () => template(query, { emptyLists: true }), /unknown emptyLists "true"; use ignore/);
});

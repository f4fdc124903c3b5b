// A search box on a large table: by patterns, by a full-text index in hand-written SQL, and by a template with `fullText`.
import assert from 'node:assert/strict';
import type { Knex } from 'knex';
import { search, template } from 'knex-grinder';
import { analyze, onEachDatabase } from './support/databases.js';
import { concatOn, numbersUpTo, pickFor } from './support/events.js';
import { figure, median, printTable, timeOf, type Ask } from './support/measure.js';

const ROWS = 2_000_000;
const VECTOR = "to_tsvector('simple', coalesce(title, '') || ' ' || coalesce(body, ''))";

/** One row in 2,000 has each `rare…` word, and one in 50 each `common…` word. */
async function seed(db: Knex): Promise<void> {
  const title = concatOn(db, "'post rare'", '(i % 2000)', "'z'");
  const body = concatOn(db, "'some words around common'", '(i % 50)', "'z and other'", '(i % 30011)');
  await db.raw('create table posts (id integer primary key, title varchar(40), body text)');
  await db.raw(`insert into posts select i, ${title}, ${body} from ${numbersUpTo(db, ROWS)}`);
  const index = pickFor(
    db,
    [
      'create virtual table posts_fts using fts5(title, body, content=posts, content_rowid=id)',
      "insert into posts_fts (posts_fts) values ('rebuild')",
    ],
    [`create index on posts using gin (${VECTOR})`, 'vacuum posts'],
    ['create fulltext index words on posts (title, body)'],
  );
  for (const statement of index) await db.raw(statement);
  await analyze(db, ['posts']);
}

/** A page of 50 rows, and the number of all. */
function byHand(db: Knex, word: string, isRanked: boolean): Ask {
  const match = `match (title, body) against ('+${word}' in boolean mode)`;
  const query = `plainto_tsquery('simple', '${word}')`;
  const [found, best] = pickFor(
    db,
    [`posts join posts_fts('${word}') on posts_fts.rowid = id`, 'rank'],
    [`posts where ${VECTOR} @@ ${query}`, `ts_rank(${VECTOR}, ${query}) desc`],
    [`posts where ${match}`, `${match} desc`],
  );
  const page = `select posts.* from ${found} order by ${isRanked ? `${best}, ` : ''}id limit 50`;
  return async () => {
    const [response] = await Promise.all([db.raw(page), db.raw(`select count(*) from ${found}`)]);
    return pickFor(db, response, response.rows, response[0]);
  };
}

async function compare(db: Knex, word: string, isRanked: boolean): Promise<string[]> {
  const box = search(['title', 'body'], { fullText: { table: 'posts_fts' } });
  const patterns = template(db('posts').where(search(['title', 'body'])), { key: 'id' });
  const indexed = template(db('posts').where(box).orderBy(box), { key: 'id' });
  const ways: Ask[] = [
    async () => (await patterns.page({ search: word })).results,
    byHand(db, word, isRanked),
    async () => (await indexed.page({ search: word, order: isRanked ? 'relevance' : undefined })).results,
  ];
  const times = ways.map((): number[] => []);
  for (const way of ways) assert.equal((await way()).length, 50);
  for (let round = 0; round < 5; round++)
    for (const [i, way] of ways.entries()) times[i]!.push(await timeOf(way));
  const [slow = 0, ...others] = times.map(median);
  return [
    `${figure(slow)} ms`,
    ...others.map((time) => `${figure(time)} ms (${figure(Number((slow / time).toPrecision(2)))}×)`),
  ];
}

export async function fullText(): Promise<void> {
  const works = [
    ['1,000 rows, by key', 'rare777z', false],
    ['1,000 rows, best first', 'rare777z', true],
    ['40,000 rows, best first', 'common7z', true],
  ] as const;
  const lines: string[][] = [];
  await onEachDatabase(async (db, name) => {
    await seed(db);
    for (const [work, word, isRanked] of works)
      lines.push([work, name, ...(await compare(db, word, isRanked))]);
  });
  printTable(
    `${figure(ROWS)} rows`,
    ['The word is in', 'Database', 'No index', 'An index, by hand', '`fullText`'],
    lines,
  );
}

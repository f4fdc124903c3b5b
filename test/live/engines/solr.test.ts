import fc from 'fast-check';
import { fields, lucene, placeholder as p, search, template, value, where } from 'knex-grinder/text';
import { orRefused, refuses, RUNS, SEED } from '../../support/assertions.js';
import * as random from '../../support/data/search-bodies.js';
import {
  COMMON_LEAVES,
  compareWithSqlite,
  documents,
  NULL_LEAVES,
  SPEC,
  TEXT_RANGE_LEAVES,
} from './parity.js';
import { inTurn, onSolr } from './servers.js';
import { checkSeveralValues, SEVERAL_VALUES } from './several-values.js';

const upTo = (count, make = (i) => i) => Array.from({ length: count }, (_, i) => make(i));
const renamed = (document, columns) =>
  Object.fromEntries(Object.entries(document).map(([name, content]) => [columns[name] ?? name, content]));

async function expectHits(t, find, query, cases) {
  const report = template(query);
  for (const [params, ids] of cases)
    t.deepEqual(await find(report.grind(params).query), ids, report.grind(params).query);
}

onSolr('Lucene syntax gives the rows that SQLite gives', async (t, add) => {
  const columns = { tag: 'tag_s_lower', note: 'note_s_lower', n: 'n_l', ok: 'ok_b', time: 'time_dt' };
  const find = await add(documents.map((document) => renamed(document, columns)));
  const spec = Object.entries(SPEC).map(([name, type]) => [name, { type, column: columns[name] }]);
  const report = template(
    lucene`${where(fields(Object.fromEntries(spec)), search([columns.tag, columns.note]))}`,
  );
  await compareWithSqlite(t, [...COMMON_LEAVES, ...NULL_LEAVES, ...TEXT_RANGE_LEAVES], (requests) =>
    inTurn(requests, (params) => find(report.grind(params).query)),
  );
});

onSolr(
  'one value meets both ends of a range, and no document matches a condition and its NOT',
  async (t, add) => {
    const columns = { sizes: 'sizes_ls', days: 'days_dts', tenant: 'tenant_s' };
    const find = await add(SEVERAL_VALUES.map((document) => renamed(document, columns)));
    await checkSeveralValues(t, columns, (...conditions) => ({
      report: template(lucene`${where(...conditions)}`),
      find: ({ query }) => find(query),
    }));
  },
);

onSolr('what the server fixed always holds', async (t, add) => {
  const find = await add(
    random.goods.map(({ tenant, title = null }) => ({
      tenant_s: tenant,
      tenant_txt_en: tenant,
      title_s: title,
      title_t: title,
    })),
  );
  // To the analyser for English, the tenant `a` is a stop word.
  const queries = fc.oneof(
    random.luceneQueriesOn('tenant_s', 'title_s'),
    random.luceneQueriesOn('tenant_s', 'title_t'),
    random.luceneQueriesOn('tenant_txt_en', 'title_s'),
  );
  let withHits = 0;
  for (const [make, params] of fc.sample(fc.tuple(queries, random.luceneRequests), {
    ...SEED,
    numRuns: RUNS * 4,
  })) {
    const filled = await orRefused(() => template(make(), random.LOOSE).with({ tenant: 'a' }).grind(params));
    const ids = filled ? await find(filled.query) : [];
    t.deepEqual(
      ids.filter((id) => random.goods[id - 1].tenant !== 'a'),
      [],
      filled?.query,
    );
    if (ids.length > 0) withHits++;
  }
  t.true(withHits > RUNS / 3, 'too few requests tell anything');
});

onSolr('any text is found as it is', async (t, add) => {
  const texts = [
    ...new Set(
      ['a${b}', '${rows}', '*', ...fc.sample(random.luceneNoise, { ...SEED, numRuns: 60 })].map((text) =>
        text.trim(),
      ),
    ),
  ].filter((text) => text && text !== '[]');
  const find = await add(texts.map((text_s) => ({ text_s })));
  const idsWhere = (holds) => texts.flatMap((text, i) => (holds(text) ? i + 1 : []));
  for (const text of texts) {
    const equal = idsWhere((other) => other === text);
    await expectHits(t, find, lucene`${fields({ x: { type: 'string', column: 'text_s' } })}`, [
      [{ x: text }, equal],
      [{ x_like: text }, idsWhere((other) => other.includes(text))],
      [{ x_gt: text }, idsWhere((other) => other > text)],
      [{ x_lte: text }, idsWhere((other) => other <= text)],
    ]);
    await expectHits(t, find, lucene`text_s:${value('x')}`, [[{ x: text }, equal]]);
    await expectHits(t, find, lucene`text_s:[${value('x')} TO ${text}]`, [[{ x: text }, equal]]);
  }
});

onSolr(
  'an analysed field is searched by its words, and a value with none matches nothing',
  async (t, add) => {
    const titles = ['An e-mail from 東京都', 'Tom & Jerry running', 'A letter'];
    const find = await add([
      ...titles.map((title) => ({ title_t: title, title_txt_en: title, n_l: 1 })),
      { n_l: 1 },
    ]);
    await expectHits(t, find, lucene`${search(['title_txt_en'])}`, [
      ['search=e-mail', [1]],
      ['search=東京', [1]],
      ['search=-e-mail', [2, 3, 4]],
      ['search=running', [2]],
      ['search=lett', [3]],
      [{ search: 'Tom & Jerry' }, [2]],
      [{ search: '&' }, []],
    ]);
    await expectHits(t, find, lucene`n_l:1 AND (${fields({ title_t: 'string', title_txt_en: 'string' })})`, [
      ['', [1, 2, 3, 4]],
      [{ title_t: '&' }, []],
      [{ title_txt_en: 'the' }, []],
      [{ title_t_in: ['&', 'letter'] }, [3]],
      [{ title_t_not_eq: '&' }, [1, 2, 3]],
      ['title_t_null=true', [4]],
    ]);
    await expectHits(t, find, lucene`n_l:1 AND title_t:${value('x')}`, [[{ x: '&' }, []]]);
    await expectHits(t, find, lucene`n_l:1 AND title_t:${'&'}`, [['', []]]);
  },
);

onSolr('a day in a value() is all of its times, and a bound is not cut', async (t, add) => {
  const times = ['2024-03-10T00:00:00Z', '2024-03-10T23:59:59.999Z', '2024-03-11T00:00:00Z'];
  const find = await add(times.map((at) => ({ at_dt: at, seconds_l: Math.floor(Date.parse(at) / 1000) })));
  for (const x of [value('x', 'datetime'), value('x', 'date')]) {
    await expectHits(t, find, lucene`at_dt:[* TO ${x}]`, [['x=2024-03-10', [1, 2]]]);
    await expectHits(t, find, lucene`at_dt:{${x} TO *]`, [['x=2024-03-10', [3]]]);
    await expectHits(t, find, lucene`at_dt:[${x} TO ${x}}`, [['x=2024-03-10', []]]);
    await expectHits(t, find, lucene`at_dt:${x}`, [
      ['x=2024-03-10', [1, 2]],
      ['x=2024-03', [1, 2, 3]],
    ]);
  }
  const since1970 = value('x', { type: 'datetime', epoch: 'seconds' });
  await expectHits(t, find, lucene`seconds_l:[* TO ${since1970}]`, [['x=2024-03-10', [1, 2]]]);
  const soonAfter = [['x=2024-03-10T00:00:00.000500Z', [2, 3]]];
  await expectHits(t, find, lucene`at_dt:[${value('x', 'datetime')} TO *]`, soonAfter);
  await expectHits(
    t,
    find,
    lucene`${p('x', { type: 'datetime', column: 'at_dt', predicate: 'gte' })}`,
    soonAfter,
  );
});

onSolr('the largest requests that the limits let through run', async (t, add) => {
  const find = await add([{ a_s: 'x', n_l: 1 }]);
  const query = lucene`a_s:x AND ${where(fields({ a_s: 'string', b_s: 'string', n_l: 'integer' }), search(['a_s', 'b_s']))}`;
  const names = (count) => upTo(count, (i) => `w${i}`);
  await expectHits(t, find, query, [
    [{ n_l_in: upTo(511) }, [1]],
    [{ a_s_in: ['x', ...names(1_021)] }, [1]],
    [{ a_s_not_in: names(600), b_s_in: names(421) }, []],
    [{ search: names(250).join(' ') }, []],
    [{ a_s_like: '0'.repeat(314) }, []],
  ]);
  refuses(t, template(query), { n_l_in: upTo(512) }, /^n_l_in .*limits\.clauses/);
  refuses(t, template(query), { a_s_in: names(600), b_s_in: names(600) }, /limits\.clauses/);
  refuses(t, template(query), { a_s_like: '0'.repeat(315) }, /^a_s repeats itself/);
  refuses(t, template(query), { search: '0'.repeat(315) }, /^search repeats itself/);
});

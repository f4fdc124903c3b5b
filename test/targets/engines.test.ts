// What each engine's own documents and sources ask for.
import test from 'ava';
import * as elastic from 'knex-grinder/elasticsearch';
import {
  esql,
  fields,
  influxql,
  lucene,
  paging,
  placeholder as p,
  template,
  value,
  where,
} from 'knex-grinder/text';
import { refuses } from '../support/assertions.js';

const textOf = (query, params) => template(query).grind(params).query;
const upTo = (count) => Array.from({ length: count }, (_, i) => i);

const open = fields({ a: 'string', at: 'datetime', n: 'integer' });
const documents = (options) =>
  elastic.template({ query: { bool: { filter: [open, elastic.search(['a', 'n'])] } } }, options);
const queryOf = (params) => documents().grind(params).query.bool.filter[0];

test('Elasticsearch gets a fraction wherever it would fill one in', (t) => {
  const at = '2024-03-10T10:00:00';
  t.deepEqual(queryOf({ at_gt: at }), { range: { at: { gt: `${at}.000Z` } } });
  t.deepEqual(queryOf({ not: { at_gt: at } }).bool.must_not, [{ range: { at: { gt: `${at}.000Z` } } }]);
  t.deepEqual(queryOf({ at_between: [at, `${at}.25`] }), {
    range: { at: { gte: `${at}Z`, lte: `${at}.250Z` } },
  });
  t.deepEqual(queryOf({ at }), { term: { at: `${at}.000Z` } });
  const until = elastic.template({ query: { range: { at: { lte: value('until', 'datetime') } } } });
  t.deepEqual(until.grind({ until: at }).query, { range: { at: { lte: `${at}.000Z` } } });
});

test('an Elasticsearch search passes over a term of no words, unless all are', (t) => {
  const { must, filter } = queryOf({ search: 'Tom & Jerry' }).bool;
  t.like(must, [{ multi_match: { query: '&', zero_terms_query: 'all', lenient: true } }]);
  t.like(filter, [{ simple_query_string: { query: 'Tom Jerry', default_operator: 'and', lenient: true } }]);
  t.like(
    queryOf({ search: '& +' }).bool.filter[0].bool.should,
    Array(2).fill({ multi_match: { zero_terms_query: undefined, lenient: true } }),
  );
});

test('Elasticsearch ignores case beyond ASCII by a regexp', (t) => {
  t.deepEqual(queryOf({ a_like: 'é.b' }), {
    regexp: { a: { value: '.*[Éé]\\.b.*', case_insensitive: true } },
  });
  t.deepEqual(queryOf({ a_start: '東' }), { prefix: { a: { value: '東', case_insensitive: true } } });
  refuses(t, documents(), { a_ieq: 'é'.repeat(300) }, /too many letters/);
});

test("Elasticsearch's window and depth are limits", (t) => {
  t.like(documents().grind('page=100&per_page=100'), { from: 9_900 });
  refuses(t, documents(), 'page=101&per_page=100', /limits\.lastRow/);
  t.like(documents({ limits: { lastRow: 50_000 } }).grind('page=101&per_page=100'), { from: 10_000 });
  refuses(t, elastic.template({ from: value('skip') }), 'skip=9995', /limits\.lastRow/);
  const nested = (levels) =>
    upTo(levels).reduce((inner) => ({ or: [{ n: 1 }, { n_gt: 2, ...inner }] }), { n: 3 });
  t.truthy(queryOf(nested(13)));
  refuses(t, documents(), nested(16), /limits\.depth/);
});

test('a dropped keyword leaves its line break, so a comment swallows nothing', (t) => {
  const withoutComments = (text) => text.replace(/(\/\/|--).*/g, '').replace(/\s+/g, ' ');
  const cases = [
    [esql`FROM a // all\n| SORT ${p('x')} | WHERE secret == 0`, 'FROM a | WHERE secret == 0'],
    [esql`FROM a // all\n  | LIMIT ${value('n')} | WHERE secret == 0`, 'FROM a | WHERE secret == 0'],
    [
      esql`FROM a // then |\n${where(esql`secret == 0 // own`)} | KEEP b`,
      'FROM a | WHERE (secret == 0 ) | KEEP b',
    ],
    [influxql`SELECT * FROM a -- all\nORDER BY ${p('time')} ${paging()}`, 'SELECT * FROM a LIMIT 50'],
  ];
  for (const [query, expected] of cases) t.is(withoutComments(textOf(query, '')), expected);
});

test('ES|QL cuts a long chain into pieces, and refuses what would still nest too deeply', (t) => {
  const report = template(esql`${fields({ n: 'integer' })}`);
  const { query, params } = report.grind({ or: upTo(450).map((n) => ({ n })) });
  t.deepEqual(params, upTo(450));
  t.notRegex(query, /(`n` == \? OR ){17}/);
  const deep = upTo(30).reduce(
    (inner) => ({ or: [...upTo(14).map((n) => ({ n })), { n_gt: 0, ...inner }] }),
    { n: 1 },
  );
  refuses(t, report, deep, /nests more deeply/);
});

test('a date is its whole day', (t) => {
  const day = fields({ at: 'date' });
  t.deepEqual(template(esql`${day}`).grind('at=2024-02-29'), {
    query: '(`at` >= TO_DATETIME(?) AND `at` < TO_DATETIME(?))',
    params: ['2024-02-29', '2024-03-01'],
  });
  t.is(textOf(lucene`${day}`, 'at_gt=2024-12-31'), 'at:[2025-01-01T00:00:00Z TO *]');
  t.is(textOf(lucene`${day}`, 'at_lte=9999-12-31'), 'at:[* TO 9999-12-31T23:59:59.999Z]');
});

test("Lucene's own limits are the defaults", (t) => {
  const report = template(lucene`${open}`);
  refuses(t, report, { n_in: upTo(1_025) }, /limits\.listItems/);
  refuses(t, report, { a_matches: `%a${'_'.repeat(14)}` }, /limits\.wildcards/);
  refuses(t, report, { a_start: 'a'.repeat(1_200) }, /limits\.patternBytes/);
  refuses(t, report, { a_start: '東'.repeat(400) }, /limits\.patternBytes/);
  t.is(report.grind({ a_matches: '___-___-____%' }).query, 'a:???\\-???\\-????*');
});

import test from 'ava';
import fc from 'fast-check';
import {
  anyOf,
  csdl,
  esql,
  fields,
  influxql,
  lucene,
  not,
  paging,
  placeholder as p,
  search,
  template,
  value,
  where,
} from 'knex-grinder/text';
import { misplaced, refuses, SEED } from '../support/assertions.js';

const textOf = (query, params) => template(query).grind(params).query;

test('InfluxQL binds its values, and where() prints its keyword only when something remains', (t) => {
  const load = template(
    influxql`SELECT mean(load) FROM cpu ${where(p('host'), p('time_gte', 'datetime'))} GROUP BY time(1h)`,
  );
  t.deepEqual(load.grind('host=a&host=b&time_gte=2024-03-10'), {
    query:
      'SELECT mean(load) FROM cpu WHERE ("host" = $p0 OR "host" = $p1) AND time >= $p2 GROUP BY time(1h)',
    params: { p0: 'a', p1: 'b', p2: '2024-03-10T00:00:00Z' },
  });
  t.deepEqual(load.grind(''), { query: 'SELECT mean(load) FROM cpu  GROUP BY time(1h)', params: {} });
  t.deepEqual(
    load
      .with({ host: 'a' })
      .describe()
      .map(({ name }) => name),
    ['time_gte'],
  );
  t.is(load.toQueryString({ time_gte: '10 Mar 2024' }), 'time_gte=2024-03-10');
});

test('fragments nest, and keep their parameters in order', (t) => {
  const baseline = esql`env == ${'prod'} OR tier > ${value('tier', 'integer')}`;
  const report = template(
    esql`FROM logs | ${where(p('a'), anyOf(not(baseline), p('b_like')), p('at_lt', 'date'))} | KEEP a`,
  );
  t.deepEqual(report.grind('a=x&a=y&tier=2&b_like=%25&at_lt=2024-01-02'), {
    query:
      'FROM logs | WHERE `a` IN (?, ?) AND (NOT (env == ? OR tier > ?) OR LOCATE(TO_LOWER(`b`), TO_LOWER(?)) > 0) AND `at` < TO_DATETIME(?) | KEEP a',
    params: ['x', 'y', 'prod', 2, '%', '2024-01-02'],
  });
  refuses(t, report, '', /tier is required/);
  t.is(
    textOf(esql`FROM logs | ${where(p('a'))} | WHERE x AND ${p('b')}`, ''),
    'FROM logs  | WHERE x AND true',
  );
});

test('sorts and limits drop with their keywords', (t) => {
  const sorted = esql`FROM a | SORT ${p('x')}, ${p('y')} | LIMIT ${value('n', [5, 10])}`;
  t.is(textOf(sorted, 'order=y_nulls_last,-x&n=5'), 'FROM a | SORT `y` ASC NULLS LAST, `x` DESC | LIMIT 5');
  t.is(textOf(sorted, ''), 'FROM a');
  refuses(t, template(sorted), 'n=6', /one of 5,10/);
  t.deepEqual(
    ['', 'order=x'].map((params) => textOf(esql`FROM a | SORT ${p('x')}, id`, params)),
    ['FROM a | SORT id', 'FROM a | SORT `x` ASC, id'],
  );
  t.deepEqual(
    ['', 'order=x'].map((params) => textOf(esql`FROM a | SORT id, ${p('x')}, b`, params)),
    ['FROM a | SORT id, b', 'FROM a | SORT id, `x` ASC, b'],
  );
  t.is(
    textOf(influxql`SELECT * FROM a ORDER BY ${p('time')} ${paging()}`, 'order=-time&page=3&per_page=5'),
    'SELECT * FROM a ORDER BY time DESC LIMIT 5 OFFSET 10',
  );
  refuses(t, template(influxql`SELECT * FROM a LIMIT ${value('n')}`), 'n=0', /1 or more/);
  refuses(t, template(esql`FROM a ${paging()}`), 'page=2', /cannot skip rows/);
});

test('Lucene and CSDL', (t) => {
  const open = () => where(fields({ a: 'string', n: 'integer' }));
  const request = 'a_like=x y&a_not_eq=z&n_in=1,-2&n_gt=0';
  t.is(
    textOf(lucene`${open()}`, request),
    '((a:* AND NOT a:"z") AND a:*x\\ y* AND n:("1" OR "-2") AND n:{0 TO *})',
  );
  t.is(
    textOf(csdl`${open()}`, request),
    '((a exists AND NOT (a == "z")) AND a substr "x y" AND (n == 1 OR n == -2) AND n > 0)',
  );
  t.is(textOf(lucene`role:web AND ${open()}`, ''), 'role:web AND *:*');
  t.is(textOf(csdl`${search(['a'])}`, 'search=-x'), 'NOT (a substr "x")');
});

test('what a language cannot express is a TemplateError, and fields does not offer it', (t) => {
  const wrong = [
    influxql`${p('a_null')}`,
    influxql`${p('a_gt')}`,
    influxql`${p('time_gt')}`,
    influxql`${p('time_not_eq', 'datetime')}`,
    influxql`ORDER BY ${p('a')}`,
    influxql`${not(influxql`a = 1`)}`,
    esql`${p('a_matches')}`,
    csdl`${p('a_start')}`,
  ];
  for (const query of wrong) misplaced(t, () => template(query), /text\.test\.ts:\d+/);
  for (const query of [
    lucene`${paging()}`,
    lucene`${esql`a`}`,
    lucene`${undefined}`,
    lucene`${where('a:1')}`,
    'a:1',
  ])
    misplaced(t, () => template(query), /./);

  const open = template(influxql`${fields({ host: 'string', time: 'datetime' })}`);
  t.false(open.describe()[0].predicates.some((name) => /null|gt|between/.test(name)));
  refuses(t, open, 'host_null=1', /host does not take/);
  refuses(t, open, { or: [{ host: 'a' }, { time_gt: '2024-01-01' }] }, /cannot join times by OR/);
});

const hostile = fc
  .string({
    unit: fc.constantFrom(...'"\'\\ \n\t*?:()[]{}+-!^~/&|$%`,aé', ' OR ', '\\u0022', 'p0'),
    minLength: 1,
    maxLength: 10,
  })
  .filter((text) => text.trim() === text && text !== '[]');
const unescape = (text) =>
  text.replace(/\\(?:u(\w{4})|([^]))/g, (_, code, plain) => plain ?? String.fromCharCode(parseInt(code, 16)));

test('escaped text is one token, and reads back as it was', (t) => {
  const QUOTED = String.raw`"((?:[^"\\]|\\[^])*)"`;
  const forms = [
    [lucene`${p('a', 'string')}`, 'a', String.raw`a:\(${QUOTED} OR \(NOT \*:\* \)\)`],
    [lucene`${p('a_like')}`, 'a_like', String.raw`a:\*((?:[\wé'$%\x60,]|\\[^])*)\*`],
    [lucene`${p('a_gte')}`, 'a_gte', String.raw`a:\["((?:[^"\\]|\\u\w{4})*)" TO \*\]`],
    [lucene`${value('a')}`, 'a', QUOTED],
    [csdl`${p('a', 'string')}`, 'a', `a == ${QUOTED}`],
    [csdl`${p('a_like')}`, 'a_like', `a substr ${QUOTED}`],
  ];
  fc.assert(
    fc.property(hostile, fc.constantFrom(...forms), (text, [query, key, token]) => {
      // A bound of `*` is printed as the text next to it.
      fc.pre(text !== '*' || key !== 'a_gte');
      t.is(unescape(new RegExp(`^${token}$`).exec(textOf(query, { [key]: text }))[1]), text);
    }),
    { ...SEED, numRuns: 2_000 },
  );
});

test('bound text never changes the query', (t) => {
  fc.assert(
    fc.property(
      hostile,
      fc.constantFrom(influxql, esql),
      fc.constantFrom('a', 'a_not_eq', 'a_like'),
      (text, tag, key) =>
        tag === influxql && key === 'a_like'
          ? t.regex(textOf(tag`${p(key)}`, { [key]: text }), /^"a" =~ \/[^/\n]*\$\/$/)
          : t.is(textOf(tag`${p(key)}`, { [key]: text }), textOf(tag`${p(key)}`, { [key]: 'x' })),
    ),
    { ...SEED, numRuns: 300 },
  );
});

test('a day in a value() means its end after <= and >', (t) => {
  const day = value('day', 'datetime');
  const report = template(influxql`time >= ${day} AND time <= ${day} AND ${day} < time AND time <> ${day}`);
  const [start, end] = ['2024-03-10T00:00:00Z', '2024-03-10T23:59:59.999999Z'];
  t.deepEqual(report.grind('day=2024-03-10'), {
    query: 'time >= $p0 AND time <= $p1 AND $p2 < time AND time <> $p3',
    params: { p0: start, p1: end, p2: end, p3: start },
  });
  t.is(textOf(lucene`at:<=${day}`, 'day=2024-03-10'), `at:[* TO ${end}]`);
});

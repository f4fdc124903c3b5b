import test from 'ava';
import fc from 'fast-check';
import { ParamError } from 'knex-grinder';
import { RUNS, SEED } from '../support/assertions.js';
import { offline } from '../support/databases.js';
import { exposed, HOSTILE, HOSTILE_BODIES } from '../support/hostile.js';

function outcomeOf(report, params) {
  try {
    return report.toSQL(params).sql.length > 0 && 'answered';
  } catch (error) {
    if (!(error instanceof ParamError)) throw error;
    return error.issues.at(-1).code;
  }
}

/** A template whose field `n` counts how often a value is parsed. */
function counting(work) {
  const counter = { parsed: 0 };
  const validate = (value) => (counter.parsed++, value === 'x' ? { issues: [{ message: 'no' }] } : { value });
  return { counter, report: exposed(offline(), { n: { '~standard': { validate } } }, { limits: { work } }) };
}

test('each costly request is answered, or refused for a cause that it has', (t) => {
  const report = exposed(offline());
  const outcomes = Object.entries(HOSTILE).map(([name, make]) => [name, outcomeOf(report, make())]);
  t.deepEqual(
    outcomes.filter(([, outcome]) => outcome !== 'limit'),
    [
      ['30,000 decimals', 'answered'],
      ['30,000 integers in a query string', 'answered'],
      ['Piles of accents', 'invalid_value'],
      ['500 patterns of 120 letters', 'answered'],
    ],
  );
});

test('each adapter stops a costly body by itself', (t) => {
  for (const [name, make] of Object.entries(HOSTILE_BODIES)) {
    const [adapt, body] = make();
    t.throws(() => adapt(body), { instanceOf: ParamError, message: /limits\./ }, name);
  }
});

test('refused and blank values count against the one budget', (t) => {
  const { counter, report } = counting(200_000);
  const values = [...Array.from({ length: 5_000 }, () => 'a'), 'x'];
  t.is(outcomeOf(report, { [`${Array(400).fill('n').join('_or_')}_in`]: values }), 'limit');
  t.true(counter.parsed < 50_000, `${counter.parsed} values were parsed`);
  t.is(outcomeOf(report, { [`${Array(400).fill('id').join('_or_')}_in`]: Array(5_000).fill('') }), 'limit');
});

test('ordinary large requests fit, and a raised limit raises the budget', (t) => {
  const instants = Array.from({ length: 10_000 }, (_, i) => new Date(i * 1e7).toISOString());
  t.is(outcomeOf(exposed(offline()), { at_in: instants }), 'answered');
  const patterns = { name_cont_any: Array.from({ length: 2_000 }, (_, i) => `${i}${'x'.repeat(80)}`) };
  t.is(outcomeOf(exposed(offline(), {}, { limits: { conditions: 2_000 } }), patterns), 'answered');
});

const joined = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 25 }).map((all) => all.join(''));

/** Some text, and a piece that is repeated to make it large. */
const swollen = (text) =>
  fc
    .tuple(text, text, fc.nat(400), text)
    .map(([before, piece, count, after]) => before + piece.repeat(count) + after);

const READERS = {
  brackets: swollen(
    joined(
      'n',
      'n_or_',
      'n_in',
      'or',
      'not',
      'c',
      'g',
      '[a]',
      '[v]',
      '[n]',
      '[]',
      '[0]',
      '[or]',
      '[',
      ']',
      '(1i)',
      '=',
      '=1',
      '=x',
      '=n',
      '&',
      '%',
      ',',
    ),
  ),
  expressions: swollen(
    joined('n', 'n_or_', ' = ', '1', 'x', '""', '"', '(', ')', '!', '|', '&', ' ', '\\', '#', 'n=1|'),
  ).map((filter) => ({ filter })),
  JSON: swollen(
    joined(
      '{',
      '}',
      '[',
      ']',
      '"or":',
      '"not":',
      '"n":',
      '"n_or_n":',
      '1',
      '"x"',
      '""',
      ',',
      'null',
      '{"n":1},',
      '"n=1",',
    ),
  ).map((text) => ({ filter: `[${text}]` })),
};

for (const [name, requests] of Object.entries(READERS)) {
  test(`random ${name} never crash, and never cause more work than is allowed`, (t) => {
    const { counter, report } = counting(2_000);
    const holds = (params) => {
      counter.parsed = 0;
      return outcomeOf(report, params) && counter.parsed <= 2_000 / 4;
    };
    t.notThrows(() => fc.assert(fc.property(requests, holds), { ...SEED, numRuns: RUNS * 10 }));
  });
}

import test from 'ava';
import fc from 'fast-check';
import { ParamError } from 'knex-grinder';
import { chef, fields, not, placeholder as p, search, template, where } from 'knex-grinder/text';
import { misplaced, refuses, RUNS, SEED } from '../support/assertions.js';
import { toJson, treesOf } from '../support/trees.js';

const LETTERS = String.raw`(?:[\w.*/]|\\[[\]\\/"!(){}^~*?:])(?:[\w*?@+./-]|\\[[\]\\/"!(){}^~*?:])*`;
const WORD = String.raw`(?!(?:AND|OR|NOT)(?![\w.*/\\]))${LETTERS}`;
const END = `${LETTERS} TO ${LETTERS}`;
const FIELD = new RegExp(String.raw`${WORD}:(?:"${WORD}(?: ${WORD})*"|\[${END}\]|\{${END}\}|${WORD})`, 'g');

/** The part of the server's grammar that is printed: fields, groups, AND, OR, NOT before a group, and `*:*` alone. */
function isChefQuery(query) {
  if (/\*:\*(?!\))|(?<!\()\*:\*/.test(query.replace(/\\./g, 'x'))) return false;
  let rest = query.replace(FIELD, '#');
  for (let last; rest !== last; rest = rest.replace(/(NOT )?\(#( (AND|OR) #)*\)/g, '#')) last = rest;
  return rest === '#';
}

const nodes = template(
  chef`${where(fields({ name: 'string', cpus: 'integer', up: 'boolean' }), search(['role']))}`,
);

test("the check refuses what the server's grammar refuses", (t) => {
  for (const query of ['name:("a" OR "b")', '(*:* AND NOT a:*)', 'a:["x" TO *]', 'name:eu\\-1*'])
    t.false(isChefQuery(query), query);
});

test('Chef gets its own spelling', (t) => {
  const cases = {
    '': '(*:*)',
    'name=a&name=b c': '(name:a OR name:"b c")',
    'name_start=eu-1': 'name:eu-1*',
    'name=a/b:*': 'name:a\\/b\\:\\*',
    'name_null=1': '((*:*) AND NOT (name:*))',
    'cpus_not_eq=4': '(cpus:* AND NOT (cpus:4))',
    'name_gte=m': 'name:[m TO *]',
  };
  for (const [params, query] of Object.entries(cases)) t.is(nodes.grind(params).query, query);
  t.is(template(chef`${not(chef`role:web`)}`).grind().query, '((*:*) AND NOT (role:web))');
  for (const params of ['name=é', 'name_like=a b', 'name=OR', 'cpus=-1', 'name_gt=a]'])
    refuses(t, nodes, params, /Chef/);
  for (const placeholder of [p('cpus_gt', 'integer'), p('at', 'date'), p('name_blank'), p('ORG')])
    misplaced(t, () => template(chef`${placeholder}`), /Chef/);
});

test('every request is refused, or gives a query that the grammar takes', (t) => {
  const texts = fc.string({
    unit: fc.constantFrom(...'abZ1._-@ /\\"*?:()[]%é+', 'OR', 'AND'),
    minLength: 1,
    maxLength: 4,
  });
  const operator = fc.constantFrom(...'eq not_eq gt lte like not_like start end matches'.split(' '));
  const leaves = fc.oneof(
    fc.record({ field: fc.constant('name'), operator, value: texts }),
    fc.record({ field: fc.constant('up'), operator: fc.constantFrom('eq', 'null'), value: fc.boolean() }),
  );
  let printed = 0;
  const property = fc.property(treesOf(leaves), (tree) => {
    try {
      const { query } = nodes.grind({ filter: toJson(tree) });
      printed++;
      return isChefQuery(query);
    } catch (error) {
      return error instanceof ParamError;
    }
  });
  fc.assert(property, { ...SEED, numRuns: RUNS * 10 });
  t.true(printed > RUNS);
});

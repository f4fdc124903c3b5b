import fc from 'fast-check';
import { fields, filterFor, ParamError, placeholder as p, search, template } from 'knex-grinder';
import { expectIds, ids, refuses, SEED } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { ALL, openStores, shop, STORE_FIELDS, storeIds, stores } from '../support/data/shop.js';
import { evaluate, keeps, leaves, toBrackets, toJson, treesOf } from '../support/trees.js';

const test = onDatabases(shop);

const SIGNS = { eq: '=', not_eq: '!=', gt: '>', gte: '>=', lt: '<', lte: '<=', like: '~', not_like: '!~' };
const OPPOSITES = {
  eq: 'not_eq',
  not_eq: 'eq',
  gt: 'lteq',
  gte: 'lt',
  lt: 'gteq',
  lte: 'gt',
  like: 'not_cont',
  not_like: 'cont',
};

function toExpression(tree) {
  if (tree.not) return `!(${toExpression(tree.not)})`;
  if (tree.join) return `(${tree.parts.map(toExpression).join(` ${tree.join} `)})`;
  return `${tree.field} ${SIGNS[tree.operator]} ${JSON.stringify(tree.value)}`;
}

/** Ransack has no NOT, so it is moved down to the predicates. */
function toRansack(tree, negated = false) {
  if (tree.not) return toRansack(tree.not, !negated);
  if (tree.join)
    return {
      m: (tree.join === 'or') !== negated ? 'or' : 'and',
      g: tree.parts.map((part) => toRansack(part, negated)),
    };
  return {
    c: [
      {
        a: [{ name: tree.field }],
        p: negated ? OPPOSITES[tree.operator] : tree.operator,
        v: [{ value: tree.value }],
      },
    ],
  };
}

const trees = treesOf(
  fc.oneof(
    { arbitrary: leaves, weight: 6 },
    leaves.map((leaf) => ({ ...leaf, value: '' })),
  ),
);

test('a random tree gives the rows of an evaluator in every syntax', (t, db) => {
  const [plain, rooted] = [openStores(db), openStores(db, { root: 'q' })];
  return fc.assert(
    fc.asyncProperty(trees, async (tree) => {
      const expected = stores.filter((row) => keeps(evaluate(tree, row))).map(({ id }) => id);
      const json = toJson(tree);
      const spellings = [
        json,
        { filter: JSON.stringify(json) },
        new URLSearchParams(toBrackets(json, 'filter')),
        { filter: toExpression(tree) },
        plain.toQueryString(json),
      ];
      await expectIds(
        t,
        plain,
        spellings.map((params) => [params, expected]),
      );
      await expectIds(t, rooted, [
        [new URLSearchParams(toBrackets(toRansack(tree), 'q')), expected],
        [rooted.toQueryString({ q: json }), expected],
      ]);
    }),
    { ...SEED, numRuns: 150 },
  );
});

test('no tree escapes a fixed condition, a required placeholder or with()', (t, db) => {
  const query = storeIds(db)
    .where('id', '>', 1)
    .where(fields(STORE_FIELDS))
    .where(p('parent_id', { required: true }));
  const report = template(query).with({ staff_lte: 5 });
  return fc.assert(
    fc.asyncProperty(trees, fc.constantFrom('and', 'or'), async (tree, m) => {
      const found = await ids(report, { parent_id: [1, 4], m, filter: toJson(tree), id_gte: 0 }).catch(
        (error) => {
          if (error.issues?.every(({ message }) => /staff.*fixed by the server/.test(message)))
            return undefined;
          throw error;
        },
      );
      return !found || t.deepEqual(found, m === 'or' || keeps(evaluate(tree, stores[1])) ? [2] : []);
    }),
    { ...SEED, numRuns: 150 },
  );
});

test('JSON filters', (t, db) => {
  const { or, not, and, where } = filterFor(fields(STORE_FIELDS));
  return expectIds(t, openStores(db), [
    [{ or: [] }, []],
    [{ and: [] }, ALL],
    [{ not: { or: [] } }, ALL],
    [{ or: [{}, { name: '' }] }, ALL],
    ['or[id]=1&or[name]=Mill', [1, 4]],
    [{ filter: [{ id_gt: 1 }, 'id < 4'] }, [2, 3]],
    [{ staff: { between: { start: 4, end: 7 } } }, [2, 3]],
    [{ name: { start: 'h', end: 'l' } }, [2]],
    [{ name_or_manager: { cont: 'bo' } }, [1, 3]],
    [{ filter: or(and({ id: { gt: 4 } }, not({ open: true })), where({ id: 1 }), undefined) }, [1, 6]],
  ]);
});

test('a fault is reported with its path, and groups allow only what the top allows', (t, db) => {
  const report = openStores(db, {}, { id: 'integer', name: { type: 'string', predicates: ['eq'] } });
  const filter = {
    or: [
      { name_like: 'a' },
      { id: 'x' },
      { not: { staff: 1 } },
      5,
      'name ~ a',
      { c: [{ a: ['name'], p: 'cont', v: ['a'] }] },
      { id: { gt: [] } },
    ],
  };
  t.deepEqual(
    refuses(t, report, { filter }, /filter\.or\[1\]\.id must be/).issues.map(({ param }) => param),
    [
      'filter.or[0].name_like',
      'filter.or[1].id',
      'filter.or[2].not.staff',
      'filter.or[3]',
      'filter.or[4].name',
      'filter.or[5].c[0].name',
      'filter.or[6].id.gt',
    ],
  );
  refuses(t, report, { filter: '{"id": ' }, /not valid JSON/);
  const fixed = template(storeIds(db).where(p('id')).where(p('name')));
  refuses(t, fixed, { or: [{ id: 1 }, { name: 'a' }] }, /fixed place/);
  refuses(t, fixed, 'm=or&id=1&name=a', /no fields to combine/);
  refuses(t, fixed, { or: [] }, /no fields to filter/);
});

test("Ransack's form builder, blank rows and all", async (t, db) => {
  const report = openStores(db, { root: 'q' });
  const form =
    'q[g][0][m]=or&q[g][0][c][1700000000000][a][0][name]=name&q[g][0][c][1700000000000][a][1][name]=manager&q[g][0][c][1700000000000][m]=or&q[g][0][c][1700000000000][p]=cont_any&q[g][0][c][1700000000000][v][0][value]=bo&q[g][0][c][1700000000000][v][1][value]=cy';
  await expectIds(t, report, [
    [`${form}&q[g][0][c][new][a][0][name]=&q[g][0][c][new][p]=eq&q[g][0][c][new][v][0][value]=`, [1, 3, 6]],
  ]);
  refuses(
    t,
    report,
    'q[c][0][v][]=x&q[c][1][a][]=id&q[c][1][p]=nope&q[c][1][v][]=1&q[m]=xor',
    /c\[0\]\.a must name.*c\[1\]\.p must be a predicate.*m must be/,
  );
});

test('expressions', (t, db) =>
  expectIds(
    t,
    openStores(db),
    Object.entries({
      'id = 1 | id = 2 & open = no': [1, 2],
      'id==1||(id<>2&&id<=3)': [1, 3],
      'NOT id less than 5 OR name equal to Hill': [2, 5, 6],
      'staff at least 4 and staff at  most 10 and id greater than 1': [2, 3],
      'name contains ILL and name does not contain h': [4],
      'staff greater than or equal to 10 and id not equal to 1': [5],
      "name = 'Hill' | name = “Mill” | name = ‘Quay’": [2, 4, 6],
      'name = "H\\ill" | name = it\'s': [2],
      '!!(staff > -1) & manager_null = true': [2],
    }).map(([filter, expected]) => [{ filter }, expected]),
  ));

test.on('sqlite')('a syntax error gives its position and what was expected', (t, db) => {
  const errors = {
    'id = 1 & (id > 3': /position 17: expected "&", "\|" or "\)", found the end/,
    'id 3': /position 4: expected an operator/,
    'id = & id = 2': /position 6: expected a value/,
    'id => 2': /position 5: expected a value/,
    'name = Old Mill': /position 12: expected "&", "\|" or the end, found "Mill"/,
    'name = "Mill': /position 13: expected the closing quote/,
    'id = 1 |': /position 9: expected a field/,
  };
  for (const [filter, message] of Object.entries(errors))
    t.is(refuses(t, openStores(db), { filter }, message).issues[0].code, 'syntax');
});

test.on('sqlite')('any text is a tree or a ParamError, and any search is a search', (t, db) => {
  const tokens = [
    'id',
    'name',
    '=',
    '!',
    '~',
    '<',
    '(',
    ')',
    '&',
    '|',
    ' ',
    'or',
    'not',
    'leſs than',
    '"',
    "'",
    '“',
    '”',
    '\\',
    '#',
    '-',
    '1',
    '{',
    '[',
  ];
  const texts = fc.oneof(
    fc.string({ unit: fc.constantFrom(...tokens), maxLength: 14 }),
    fc.string({ unit: 'grapheme' }),
  );
  const [open, box] = [openStores(db), template(storeIds(db).where(search(['name'])))];
  fc.assert(
    fc.property(texts, (text) => {
      if (!text.includes('\0')) t.is(box.toSQL({ search: text }).bindings.length > 0, text.trim() !== '');
      try {
        return open.toSQL({ filter: text }).sql.startsWith('select');
      } catch (error) {
        return error instanceof ParamError;
      }
    }),
    { ...SEED, numRuns: 5_000 },
  );
});

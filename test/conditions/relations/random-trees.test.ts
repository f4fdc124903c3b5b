// Random trees over nested relations, against an evaluator that knows nothing of the library.
import fc from 'fast-check';
import { ids, RUNS, SEED } from '../../support/assertions.js';
import { onDatabases } from '../../support/databases.js';
import { albums, artists, music, openMusic, tracks } from '../../support/data/music.js';
import { combine, evaluate, invert } from '../../support/trees.js';

const test = onDatabases(music);

const ORDERED = ['eq', 'not_eq', 'gt', 'lte'];
const TEXTUAL = ['eq', 'not_eq', 'like', 'not_like'];

const TABLES = {
  artists: {
    fields: { name: [TEXTUAL, ['Iron', 'o']] },
    many: { albums: ({ id }) => albums.filter((one) => one.artist_id === id) },
  },
  albums: {
    fields: { title: [TEXTUAL, ['Live', 's']], year: [ORDERED, [1990, 2000]] },
    many: { tracks: ({ id }) => tracks.filter((one) => one.album_id === id) },
  },
  tracks: { fields: { name: [TEXTUAL, ['One', 'o']], seconds: [ORDERED, [100, 300]] }, many: {} },
};

/** A test of a field of this table, or of one that `path` leads to. */
function leaves(table, path = []) {
  const own = Object.entries(TABLES[table].fields).map(([field, [operators, values]]) =>
    fc.record({
      path: fc.constant(path),
      field: fc.constant(field),
      operator: fc.constantFrom(...operators, 'null', 'not_null'),
      value: fc.constantFrom(...values),
    }),
  );
  return [...own, ...Object.keys(TABLES[table].many).flatMap((child) => leaves(child, [...path, child]))];
}

function trees(table, depth) {
  const leaf = fc.oneof(...leaves(table));
  if (depth === 0) return leaf;
  const inner = trees(table, depth - 1);
  const related = Object.keys(TABLES[table].many).flatMap((child) => [
    fc.record({
      child: fc.constant(child),
      quantifier: fc.constantFrom('some', 'every', 'none'),
      tree: trees(child, depth - 1),
    }),
    fc.record({ child: fc.constant(child), least: fc.nat(2) }),
  ]);
  return fc.oneof(
    leaf,
    fc.record({ not: inner }),
    fc.record({
      join: fc.constantFrom('and', 'and', 'or'),
      parts: fc.array(inner, { minLength: 2, maxLength: 3 }),
    }),
    ...related,
  );
}

function toJson(tree) {
  if (tree.not) return { not: toJson(tree.not) };
  if (tree.join) return { [tree.join]: tree.parts.map(toJson) };
  if (tree.child)
    return tree.tree
      ? { [tree.child]: { [tree.quantifier]: toJson(tree.tree) } }
      : { [`${tree.child}_count_gte`]: tree.least };
  return {
    [`${[...tree.path, tree.field].join('_')}_${tree.operator}`]: tree.operator.endsWith('null')
      ? true
      : tree.value,
  };
}

const isNegative = ({ operator }) => operator === 'not_eq' || operator === 'not_like';

/** Whether all that a tree says is of "some child", so that its ANDed siblings share the child. */
const isAboutSome = (tree) =>
  tree.join === 'or' ? tree.parts.every(isAboutSome) : tree.path?.length > 0 && !isNegative(tree);
const inChild = (tree) =>
  tree.join ? { ...tree, parts: tree.parts.map(inChild) } : { ...tree, path: tree.path.slice(1) };
const holdsWithNone = (tree) => (tree.join ? tree.parts.some(holdsWithNone) : tree.operator === 'null');
const conjuncts = (tree) => (tree.join === 'and' ? tree.parts.flatMap(conjuncts) : [tree]);

function truthOf(tree, table, row) {
  const [child, childrenOf] = Object.entries(TABLES[table].many)[0] ?? [];
  const children = childrenOf?.(row);
  const passes = (inner) => (one) => truthOf(inner, child, one) === true;
  if (tree.not) return invert(truthOf(tree.not, table, row));
  if (tree.join === 'or')
    return combine(
      'or',
      tree.parts.map((part) => truthOf(part, table, row)),
    );
  if (tree.child && !tree.tree) return children.length >= tree.least;
  if (tree.child)
    return tree.quantifier === 'every'
      ? children.every(passes(tree.tree))
      : children.some(passes(tree.tree)) === (tree.quantifier === 'some');
  if (tree.path?.length === 0)
    return tree.operator.endsWith('null')
      ? (row[tree.field] === null) === (tree.operator === 'null')
      : evaluate(tree, row);
  if (tree.path && isNegative(tree))
    return !truthOf({ ...tree, operator: tree.operator.slice(4) }, table, row);
  const shared = conjuncts(tree).filter(isAboutSome);
  const someChild =
    shared.length === 0 ||
    (children.length === 0
      ? shared.every(holdsWithNone)
      : children.some(passes({ join: 'and', parts: shared.map(inChild) })));
  return combine('and', [
    someChild,
    ...conjuncts(tree)
      .filter((part) => !isAboutSome(part))
      .map((part) => truthOf(part, table, row)),
  ]);
}

/** At the top of a request, NOT NOT is nothing, and NOT over OR is an AND. */
function atTop(tree) {
  if (tree.join === 'and') return { join: 'and', parts: tree.parts.map(atTop) };
  if (tree.not?.not) return atTop(tree.not.not);
  return tree.not?.join === 'or'
    ? atTop({ join: 'and', parts: tree.not.parts.map((part) => ({ not: part })) })
    : tree;
}

test('random trees give the rows that the rules say, and so do their links', async (t, db) => {
  const report = openMusic(db, 'artists', { limits: { relations: 200 } });
  const property = fc.asyncProperty(trees('artists', 3), async (tree) => {
    const filter = toJson(tree);
    const expected = artists
      .filter((row) => truthOf(atTop(tree), 'artists', row) === true)
      .map(({ id }) => id);
    t.deepEqual(await ids(report, { filter }), expected, JSON.stringify(filter));
    t.deepEqual(await ids(report, report.toQueryString({ filter })), expected);
  });
  await fc.assert(property, { ...SEED, numRuns: RUNS * 2 });
});

// Random filter trees over the stores, and an evaluator that knows nothing of the library.
import fc from 'fast-check';

const leafOf = (field, operators, values) =>
  fc.record({ field: fc.constant(field), operator: fc.constantFrom(...operators), value: values });

const ORDERED = ['eq', 'not_eq', 'gt', 'gte', 'lt', 'lte'];
const TEXTUAL = ['eq', 'not_eq', 'like', 'not_like'];

export const leaves = fc.oneof(
  leafOf('id', ORDERED, fc.integer({ min: 0, max: 7 })),
  leafOf('staff', ORDERED, fc.integer({ min: -1, max: 13 })),
  leafOf('region', TEXTUAL, fc.constantFrom('North', 'South', 'East', 'TH', 'a "b" & (c)')),
  leafOf('manager', TEXTUAL, fc.constantFrom('Ada', 'Bo', 'Cy', 'a', "o'\\")),
);

export function treesOf(leaf) {
  return fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4, depthSize: 'medium' },
      leaf,
      fc.record({
        join: fc.constantFrom('and', 'or'),
        parts: fc.array(tie('tree'), { minLength: 1, maxLength: 3 }),
      }),
      fc.record({ not: tie('tree') }),
    ),
  })).tree;
}

export const COMPARISONS = {
  eq: (a, b) => a === b,
  not_eq: (a, b) => a !== b,
  gt: (a, b) => a > b,
  gte: (a, b) => a >= b,
  lt: (a, b) => a < b,
  lte: (a, b) => a <= b,
};

const TESTS = {
  ...COMPARISONS,
  like: (a, b) => a.toLowerCase().includes(b.toLowerCase()),
  not_like: (a, b) => !a.toLowerCase().includes(b.toLowerCase()),
};

/** SQL's logic, with `null` for unknown and `undefined` for a condition that is not there. */
export function combine(join, truths) {
  const present = truths.filter((truth) => truth !== undefined);
  if (present.length === 0) return undefined;
  const decisive = join === 'or';
  return present.includes(decisive) ? decisive : present.includes(null) ? null : !decisive;
}

export const invert = (truth) => (typeof truth === 'boolean' ? !truth : truth);

export function evaluate(tree, row) {
  if (tree.not) return invert(evaluate(tree.not, row));
  if (tree.join)
    return combine(
      tree.join,
      tree.parts.map((part) => evaluate(part, row)),
    );
  if (tree.value === '') return undefined;
  return row[tree.field] === null ? null : TESTS[tree.operator](row[tree.field], tree.value);
}

export const keeps = (truth) => truth === true || truth === undefined;

export function toJson(tree) {
  if (tree.not) return { not: toJson(tree.not) };
  return tree.join
    ? { [tree.join]: tree.parts.map(toJson) }
    : { [tree.field]: { [tree.operator]: tree.value } };
}

export function toBrackets(value, prefix) {
  if (typeof value !== 'object') return [[prefix, String(value)]];
  return Object.entries(value).flatMap(([key, inner]) => toBrackets(inner, `${prefix}[${key}]`));
}

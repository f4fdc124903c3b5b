// A request as plain data in its canonical spelling: what links, descriptions and defaults show.
import { Relative, sentTypeOf, toJson, toValue, type Operand, type Parsed } from '../conditions/field.js';
import type { Contract } from '../contract/contract.js';
import type { Settings } from '../contract/settings.js';
import type { Sort } from '../contract/site.js';
import { isNonEmpty } from '../non-empty.js';
import { maySplit } from '../request/checking/list-text.js';
import { asList, isHash } from '../request/input/hash.js';
import type { Term, Tree } from '../request/tree.js';
import { membersOf } from '../request/where.js';
import { isBlank } from '../values/scalar.js';
import { asCompoundKey, asExpression } from './other-spellings.js';

export type Plain = string | number | boolean;

function plain(operand: Parsed | undefined): Plain {
  if (operand instanceof Relative) return operand.text;
  return operand === undefined ? '' : toJson(toValue(operand));
}

/** A schema may change what it is given, and two types parse one text differently: then the request's own text stands. */
function keepsSpelling({ parameter: { usages } }: Term): boolean {
  const types = new Set(
    usages.filter(({ site }) => site.role !== 'column').map(({ field }) => sentTypeOf(field)),
  );
  return (
    types.size > 1 ||
    types.has('schema') ||
    usages.some(({ site, field }) => field.parse && site.role !== 'fields')
  );
}

function asSent(raw: unknown, isRange: boolean): Plain | Plain[] {
  const list = asList(raw) ?? (isHash(raw) ? [raw.start, raw.end] : undefined);
  const one = (item: unknown) => (isBlank(item) ? '' : plain(item as Operand));
  return list ? list.filter((item) => isRange || !isBlank(item)).map(one) : one(raw);
}

export function canonicalValue(term: Term, { conventions }: Settings): Plain | Plain[] {
  const { predicate, field } = term.parameter.usages[0];
  if (keepsSpelling(term)) return asSent(term.raw, predicate.takes === 'range');
  const values = term.operands.map(plain).map((value) => {
    // Where a point groups thousands, 1.234 would come back as 1234.
    const isMistakable =
      field.type === 'number' && conventions?.decimalComma && /^-?[1-9]\d{0,2}\.\d{3}$/.test(String(value));
    return isMistakable && !field.choices ? `${value}0` : value;
  });
  const isList = values.length !== 1 || (predicate.takes === 'given' && asList(term.raw) !== undefined);
  return !isList && isNonEmpty(values) ? values[0] : values;
}

/** Whether a term's one value would be split if it stood by itself. What was sent as a list in one text stays one. */
export function isMistakableForList(text: string, { parameter, raw, operands }: Term): boolean {
  const wasSplit = typeof raw === 'string' && operands.length !== 1;
  return !wasSplit && parameter.usages.some((usage) => maySplit(text, usage));
}

/** How a tree is to be spelt. */
export interface TreeSpelling {
  readonly contract: Contract;
  readonly settings: Settings;
  /** Whether a term's own key would be parsed as that term. */
  isKey(term: Term): boolean;
  /** Whether to spend no more levels of depth than an expression would: a list is an AND, and needs no key. */
  readonly isShallow: boolean;
}

/** For an OR or a NOT whose key is turned off: another syntax that the template still takes. */
function withoutKey(tree: Tree, spelling: TreeSpelling): object | undefined {
  const { contract, settings } = spelling;
  const valueOf = (term: Term) => canonicalValue(term, settings);
  const compound = asCompoundKey(tree, contract, valueOf);
  if (compound) return { [compound.key]: guardedValue(compound.term, settings) };
  if (tree.kind === 'any' && tree.parts.length > 0 && contract.takesKey('m') && contract.takesKey('g'))
    return {
      [settings.keys.m]: 'or',
      [settings.keys.g]: tree.parts.map((part) => canonicalTree(part, spelling)),
    };
  const expression = asExpression(tree, valueOf);
  return expression === undefined ? undefined : [expression];
}

function guardedValue(term: Term, settings: Settings): Plain | Plain[] {
  const value = canonicalValue(term, settings);
  return typeof value === 'string' && isMistakableForList(value, term) ? [value] : value;
}

/** The JSON filter that is parsed back as this tree. */
export function canonicalTree(tree: Tree, spelling: TreeSpelling, prefix = ''): object {
  const { settings, isKey, isShallow } = spelling;
  const { keys } = settings;
  const spell = (part: Tree) => canonicalTree(part, spelling, prefix);
  const isOff =
    (tree.kind === 'any' && settings.keysOff.has('or')) ||
    (tree.kind === 'not' && settings.keysOff.has('not'));
  const other = isOff && !prefix ? withoutKey(tree, spelling) : undefined;
  if (other) return other;
  if (tree.kind === 'quantified' || tree.kind === 'where') {
    const inner = canonicalTree(tree.part, spelling, `${tree.relation}.`);
    const under = { [tree.kind === 'where' ? 'where' : tree.quantifier]: inner };
    return { [tree.relation.slice(prefix.length)]: under };
  }
  // An item of a list is a group of its own.
  if (tree.kind === 'closed') return { [keys.and]: [membersOf(tree.part).map(spell)] };
  if (tree.kind === 'not') {
    const { part } = tree;
    return isShallow && part.kind === 'any' && part.parts.length > 0
      ? spell({ kind: 'all', parts: part.parts.map((one) => ({ kind: 'not', part: one })) })
      : { [keys.not]: spell(part) };
  }
  if (tree.kind === 'any') return { [keys.or]: tree.parts.map(spell) };
  if (tree.kind !== 'term') {
    const parts = tree.parts.map(spell);
    return isShallow && parts.length > 0 ? parts.flat() : { [keys.and]: parts };
  }
  const { key, field, usages } = tree.parameter;
  const guarded = guardedValue(tree, settings);
  const { path } = usages[0].field;
  if (prefix && field && path) {
    const name = path.slice(prefix.length);
    if (Object.values(keys).includes(name)) return { [`${name}_${field.suffix}`]: guarded };
    return name ? { [name]: { [field.suffix]: guarded } } : { [field.suffix]: guarded };
  }
  if (isKey(tree) || !field) return { [key]: guarded };
  return key === field.name
    ? { [`${key}_${field.suffix}`]: guarded }
    : { [field.name]: { [field.suffix]: guarded } };
}

export function canonicalSort({ by, direction, nulls }: Sort, isDeclared: (name: string) => boolean): string {
  const name = direction ? `${by.name}_${direction}` : by.name;
  const words = isDeclared(name) && direction ? `${by.name} ${direction}` : name;
  return nulls ? `${words}_nulls_${nulls}` : words;
}

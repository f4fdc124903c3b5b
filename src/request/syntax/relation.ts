// What stands under a relation's name: `{ tracks: { name_cont: 'x', every: { … } } }`.
import { prune } from '../../conditions/logic.js';
import type { Predicate } from '../../conditions/predicate.js';
import type { Quantifier } from '../../conditions/relations.js';
import type { DeclaredField } from '../../contract/site.js';
import type { Draft } from '../draft.js';
import { unflatten } from '../input/brackets.js';
import { asList, isHash, type Hash } from '../input/hash.js';
import type { Tree } from '../tree.js';
import { asOperand } from '../where.js';
import type { Entry } from './leaf.js';

/** Parses a filter in any form, with the draft's prefix before its keys. */
export type ParseFilter = (raw: unknown, path: string) => Tree | undefined;

const isQuantifier = (key: string): key is Quantifier => key === 'some' || key === 'every' || key === 'none';

function within<Result>(draft: Draft, relation: string, quantified: number, parse: () => Result): Result {
  const outer = [draft.prefix, draft.quantified] as const;
  [draft.prefix, draft.quantified] = [`${relation}.`, quantified];
  const result = parse();
  [draft.prefix, draft.quantified] = outer;
  return result;
}

/** The relation or list that a key names, if its value is an object of more than the list's predicates. */
export function relationAt({ contract }: Draft, key: string, raw: unknown): DeclaredField | undefined {
  const { names } = contract.parameters;
  if (names.relations.size === 0 || !isHash(raw) || asList(raw)) return undefined;
  const field = names.fieldOf(key);
  const hasOnlyPredicates =
    !field?.isRelation && Object.keys(raw).every((suffix) => contract.settings.predicates.get(suffix));
  return hasOnlyPredicates ? undefined : names.relations.get(field?.path ?? '')?.[0].field;
}

export function parseRelated(
  draft: Draft,
  field: DeclaredField,
  { raw: hash, path }: Entry,
  parseFilter: ParseFilter,
): Tree | undefined {
  const { names } = draft.contract.parameters;
  const { path: relation = '' } = field;
  const depth = draft.quantified;
  const parts: (Tree | undefined)[] = [];
  const others: Record<string, unknown> = Object.create(null);
  for (const [key, raw] of Object.entries(unflatten(hash as Hash, draft.budget))) {
    if (!isQuantifier(key) || names.ownName(`${relation}.${key}`)) others[key] = raw;
    else if (!field.isMany)
      draft.refuse(`${path}.${key}`, 'not_allowed', `cannot be used: ${relation} is one row, and not many`);
    else {
      const part = within(draft, relation, field.relations.length + 1, () =>
        parseFilter(raw, `${path}.${key}`),
      );
      const operand = asOperand(part);
      parts.push(operand && { kind: 'quantified', quantifier: key, relation, depth, part: operand });
    }
  }
  if (parts.length === 0 || Object.keys(others).length > 0)
    parts.push(within(draft, relation, depth, () => parseFilter(others, path)));
  return prune('all', parts);
}

/** The relation that the key `where` is about, if it stands right under one that has no field of that name. */
export function relationOfWhere(
  { contract, prefix, quantified }: Draft,
  key: string,
): DeclaredField | undefined {
  const { parameters } = contract;
  if (key !== 'where' || !prefix || parameters.hasBase(prefix + key)) return undefined;
  const field = parameters.names.relations.get(prefix.slice(0, -1))?.[0].field;
  return field && quantified <= field.relations.length ? field : undefined;
}

export function parseWhere(
  draft: Draft,
  field: DeclaredField,
  { raw, path }: Entry,
  parseFilter: ParseFilter,
): Tree | undefined {
  const { path: relation = '' } = field;
  if (!field.isMany || !draft.contract.parameters.names.fieldOf(relation)?.isRelation)
    return draft.refuse(
      path,
      'not_allowed',
      `cannot be used: ${relation} is ${field.isMany ? 'a list' : 'one row'}, and only many() takes where`,
    );
  const part = asOperand(within(draft, relation, field.relations.length + 1, () => parseFilter(raw, path)));
  return part && { kind: 'where', relation, part };
}

/** Under a relation, a key that is not a field of it but a predicate is about the relation, or about the list's item. */
export function ownPredicate({ contract, prefix }: Draft, key: string): Predicate | undefined {
  return prefix && !contract.parameters.byKey(prefix + key)
    ? contract.settings.predicates.get(key)
    : undefined;
}

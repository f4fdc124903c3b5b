import partition from 'lodash/partition.js';
import { prune } from '../../conditions/logic.js';
import type { BuiltInName } from '../../conditions/predicate-table.js';
import type { Predicate } from '../../conditions/predicate.js';
import type { DeclaredField, Parameter } from '../../contract/site.js';
import { isInvalid, show } from '../../values/invalid.js';
import { isBlank } from '../../values/scalar.js';
import { STEPS, stepsOfText, type Budget } from '../budget.js';
import { applyParse } from '../checking/own-syntax.js';
import { parseTerm } from '../checking/term.js';
import type { Draft } from '../draft.js';
import { unflatten } from '../input/brackets.js';
import { asList, isHash, type Hash } from '../input/hash.js';
import type { SentValue, Tree } from '../tree.js';
import { parseCompoundKey } from './compound-key.js';

const SUGGESTED_ISSUES = 20;
const LONGEST_SUGGESTED = 200;

/** One key of a request, with its value and its place in the request. */
export interface Entry extends SentValue {
  readonly key: string;
}

/** An untouched form sends blank values, alone, in lists or as the ends of a range. */
function isUntouched(raw: unknown, path: string, budget: Budget, depth = 0): boolean {
  budget.spend(STEPS.value + (typeof raw === 'string' ? stepsOfText(raw) : 0), path);
  if (typeof raw !== 'object' || raw === null) return isBlank(raw);
  const items = depth < 2 && (Array.isArray(raw) ? raw : isHash(raw) && Object.values(raw));
  if (!items || items.length === 0) return false;
  if (!Array.isArray(raw)) budget.spend(items.length, path);
  return items.length <= 1_000 && items.every((item) => isUntouched(item, path, budget, depth + 1));
}

/** `name` is the declared field that the key is about, if there is one. */
function parseUnknown(draft: Draft, { key, raw, path }: Entry, name: string | undefined): undefined {
  const { parameters, settings, reserved } = draft.contract;
  if (draft.author === 'request' && isUntouched(raw, path, draft.budget)) return undefined;
  if (draft.skips(path)) return undefined;
  const isWorthHelp = (draft.issues?.length ?? 0) < SUGGESTED_ISSUES && key.length < LONGEST_SUGGESTED;
  if (name !== undefined && parameters.fields.has(name)) {
    const offered = isWorthHelp ? parameters.offeredOn(name).map((predicate) => predicate.name) : [];
    const plain = offered.filter(
      (suffix) => !/_(any|all)$/.test(suffix) || !offered.includes(suffix.slice(0, -4)),
    );
    const advice = plain.length > 0 ? `; it takes ${plain.join(', ')}` : '';
    return draft.refuse(path, 'not_allowed', `uses a predicate that ${name} does not take${advice}`);
  }
  if (settings.unknown === 'apply') return draft.refuse(path, 'unknown_key', 'is not a plain column name');
  const suggestion = isWorthHelp ? parameters.suggestion(key, reserved.keys()) : '';
  return draft.refuse(path, 'unknown_key', `is not a known parameter${suggestion}`);
}

function parseCompound(draft: Draft, entry: Entry, given?: Predicate): Tree | undefined {
  const { key, path } = entry;
  const { parameters, settings } = draft.contract;
  // A key that names nothing has been looked up in every way, and the result is not cached.
  draft.budget.spend(STEPS.unknownKey + key.length, path);
  const compound = parseCompoundKey(draft, key, given);
  if (!compound)
    return parseUnknown(draft, entry, given ? parameters.names.ownName(key) : parameters.fieldOf(key));
  const { kind, names, predicate } = compound;
  if (names.length > settings.limits.conditions) draft.stop(path, 'conditions');
  const parseOne = (one: Entry) =>
    predicate ? parseComparison(draft, one, predicate) : parseLeaf(draft, one, parameters.byKey(one.key));
  return prune(
    kind,
    names.map((name) => parseOne({ ...entry, key: name })),
  );
}

/** Parses a name and a predicate that were written apart: `age > 3`, `age[gt]=3`. */
export function parseComparison(draft: Draft, entry: Entry, predicate: Predicate): Tree | undefined {
  const { parameters, settings } = draft.contract;
  const { key: name } = entry;
  // A key that has its suffix already can be given its value with `=`: `id_in = 1,2`, `composer_null = true`.
  const isWholeKey =
    predicate === settings.predicates.eq && (settings.unknown !== 'apply' || parameters.declares(name));
  const parameter =
    isWholeKey && parameters.names.ownName(name) === undefined ? parameters.byKey(name) : undefined;
  const found = parameter ?? parameters.byParts(name, predicate);
  return found ? parseTerm(draft, found, entry) : parseCompound(draft, entry, predicate);
}

/** `start` and `end` are text predicates too. They are a range's ends unless the field is text. */
function meansRange(draft: Draft, name: string, operators: Hash): boolean {
  const { parameters, settings } = draft.contract;
  const by = (suffix: BuiltInName) => parameters.byParts(name, settings.predicates.builtIn(suffix));
  if (!('start' in operators || 'end' in operators) || !by('between')) return false;
  const text = by('start' in operators ? 'start' : 'end');
  return !text || (text.usages[0].field.type !== 'string' && 'start' in operators && 'end' in operators);
}

/** In `with()`, the values of `{ eq: [value] }` are literal. */
const spellsLiterals = ({ author }: Draft, suffix: string, raw: unknown) =>
  author === 'with' && suffix === 'eq' && Array.isArray(raw);

/** That spelling for a `value()`, or for a placeholder whose name says `eq` or `in`. Neither takes other predicates. */
function literalsFor(draft: Draft, { field, usages }: Parameter, raw: unknown): unknown {
  if (draft.author !== 'with' || field || !isHash(raw) || Object.keys(raw).length !== 1) return undefined;
  return spellsLiterals(draft, 'eq', raw.eq) &&
    usages.every(({ site, predicate }) => site.role === 'value' || ['eq', 'in'].includes(predicate.name))
    ? raw.eq
    : undefined;
}

/** Errors in what `parse` returned keep the `path` of the key, as the client never sent those predicates. */
function parseOperators(
  draft: Draft,
  { key: name, path }: Entry,
  hash: Hash,
  wasSent = true,
): Tree | undefined {
  const { predicates } = draft.contract.settings;
  let operators = unflatten(hash, draft.budget);
  const parts: (Tree | undefined)[] = [];
  if (meansRange(draft, name, operators)) {
    const { start, end, ...others } = operators;
    parts.push(
      parseComparison(draft, { key: name, raw: { start, end }, path }, predicates.builtIn('between')),
    );
    operators = others;
  }
  for (const [suffix, raw] of Object.entries(operators)) {
    const predicate = predicates.get(suffix);
    const isLiteral = wasSent && spellsLiterals(draft, suffix, raw);
    if (predicate)
      parts.push(
        parseComparison(
          draft,
          { key: name, raw, path: wasSent ? `${path}.${suffix}` : path, isLiteral },
          predicate,
        ),
      );
    else
      draft.refuse(
        path,
        'invalid_value',
        `must be a value, not an object: ${show(suffix)} is not a predicate`,
      );
  }
  return prune('all', parts);
}

function holdsOperators(
  draft: Draft,
  key: string,
  parameter: Parameter | undefined,
  raw: unknown,
): raw is Hash {
  if (Array.isArray(raw) || !isHash(raw) || asList(raw) || Object.keys(raw).length === 0) return false;
  const { parameters } = draft.contract;
  if (parameters.hasBase(key)) return true;
  if (!parameter) return parseCompoundKey(draft, key) !== undefined;
  return (
    parameter.field !== undefined &&
    parameter.usages[0].predicate.takes !== 'range' &&
    !parameters.fieldOf(key)
  );
}

/** Parses what is sent under the bare name of a field that has `parse`. */
function parseOwnSyntax(draft: Draft, entry: Entry, field: DeclaredField): Tree | undefined {
  const { key, path } = entry;
  const bare = draft.contract.parameters.bare(key);
  const parsed = applyParse(entry.raw, { field, isRange: bare.takes === 'range' }, draft, path);
  if (isInvalid(parsed)) return draft.refuse(path, parsed.code, parsed.problem);
  const items = asList(parsed);
  if (items && items.length > draft.settings.limits.listItems) draft.stop(path, 'listItems');
  const [hashes, values] = partition(items ?? [parsed], isHash);
  const parts = hashes.map((hash) => parseOperators(draft, entry, hash, false));
  if (hashes.length === 0 || values.length > 0) {
    const raw = items ? values : parsed;
    const parameter = draft.contract.parameters.byParts(key, bare);
    parts.push(
      parameter
        ? parseTerm(draft, parameter, { raw, path })
        : parseUnknown(draft, { ...entry, raw }, field.name),
    );
  }
  return prune('all', parts) ?? (draft.issues ? undefined : draft.absent(path));
}

/** Parses `age_gt: 3` or `age: { gt: 3 }`. `parameter` is what the key names, if anything. */
export function parseLeaf(draft: Draft, entry: Entry, parameter: Parameter | undefined): Tree | undefined {
  const { key, raw, path } = entry;
  if (draft.skipsNamed(key, path)) return undefined;
  if (!parameter && isHash(raw)) draft.budget.spend(key.length, path);
  const literals = parameter && literalsFor(draft, parameter, raw);
  if (literals) return parseTerm(draft, parameter, { raw: literals, path, isLiteral: true });
  if (typeof raw === 'object' && holdsOperators(draft, key, parameter, raw)) {
    return parseOperators(draft, entry, raw);
  }
  const isPlaceholder = parameter !== undefined && parameter.field === undefined;
  const field = isPlaceholder ? undefined : draft.contract.parameters.names.fieldOf(key);
  if (field?.parse) return parseOwnSyntax(draft, entry, field);
  return parameter ? parseTerm(draft, parameter, entry) : parseCompound(draft, entry);
}

import { prune } from '../conditions/logic.js';
import type { Predicate } from '../conditions/predicate.js';
import { unflatten } from './brackets.js';
import { readCompoundKey } from './compound-key.js';
import type { Reading } from './reading.js';
import { asList, isHash } from './shapes.js';
import type { Hash } from './shapes.js';
import type { Parameter } from './site.js';
import { readTerm } from './term.js';
import type { Tree } from './tree.js';
import { show } from './types/invalid.js';
import { isBlank } from './types/scalar.js';

const SUGGESTED_ISSUES = 20;

/** An untouched form sends blank values, alone, in lists or as the ends of a range. */
function isUntouched(raw: unknown, depth = 0): boolean {
  if (typeof raw !== 'object' || raw === null) return isBlank(raw);
  const items = depth < 2 && (Array.isArray(raw) ? raw : isHash(raw) && Object.values(raw));
  return (
    !!items &&
    items.length > 0 &&
    items.length <= 1_000 &&
    items.every((item) => isUntouched(item, depth + 1))
  );
}

function readUnknown(
  reading: Reading,
  key: string,
  name: string | undefined,
  raw: unknown,
  path: string,
): undefined {
  const { parameters, settings, reserved } = reading.contract;
  if (reading.author === 'request' && isUntouched(raw)) return undefined;
  if (reading.skips(path)) return undefined;
  const isWorthHelp = (reading.issues?.length ?? 0) < SUGGESTED_ISSUES;
  if (name !== undefined && parameters.fields.has(name)) {
    const offered = isWorthHelp ? parameters.offeredOn(name).map((predicate) => predicate.name) : [];
    const plain = offered.filter(
      (suffix) => !/_(any|all)$/.test(suffix) || !offered.includes(suffix.slice(0, -4)),
    );
    const advice = plain.length > 0 ? `; it takes ${plain.join(', ')}` : '';
    return reading.refuse(path, 'not_allowed', `uses a predicate that ${name} does not take${advice}`);
  }
  if (settings.unknown === 'apply') return reading.refuse(path, 'unknown_key', 'is not a plain column name');
  const suggestion = isWorthHelp ? parameters.suggestion(key, reserved.keys()) : '';
  return reading.refuse(path, 'unknown_key', `is not a known parameter${suggestion}`);
}

function readCompound(
  reading: Reading,
  key: string,
  given: Predicate | undefined,
  raw: unknown,
  path: string,
) {
  const compound = readCompoundKey(reading.contract, key, given);
  if (!compound)
    return readUnknown(reading, key, given ? key : reading.contract.parameters.fieldOf(key), raw, path);
  const { kind, names, predicate } = compound;
  if (names.length > reading.contract.settings.limits.conditions) reading.stop(path, 'conditions');
  return prune(
    kind,
    names.map((name) => readComparison(reading, name, predicate, raw, path)),
  );
}

/** Reads a name and a predicate that were written apart: `age > 3`, `age[gt]=3`. */
export function readComparison(
  reading: Reading,
  name: string,
  predicate: Predicate,
  raw: unknown,
  path: string,
): Tree | undefined {
  const { parameters, settings } = reading.contract;
  // A key that is whole already can be given its value with `=`: `id_in = 1,2`, `composer_null = true`.
  const isWholeKey =
    predicate === settings.predicates.eq && (settings.unknown !== 'apply' || parameters.declares(name));
  const parameter = isWholeKey && !parameters.fields.has(name) ? parameters.byKey(name) : undefined;
  const found = parameter ?? parameters.byParts(name, predicate);
  return found ? readTerm(reading, found, raw, path) : readCompound(reading, name, predicate, raw, path);
}

/** `start` and `end` are text predicates too. They are a range's ends unless the field is text. */
function meansRange(reading: Reading, name: string, operators: Hash): boolean {
  const { parameters, settings } = reading.contract;
  const by = (suffix: string) => parameters.byParts(name, settings.predicates.get(suffix)!);
  if (!('start' in operators || 'end' in operators) || !by('between')) return false;
  const text = by('start' in operators ? 'start' : 'end');
  return !text || (text.targets[0]!.field.type !== 'string' && 'start' in operators && 'end' in operators);
}

function readOperators(reading: Reading, name: string, hash: Hash, path: string): Tree | undefined {
  const { predicates, limits } = reading.contract.settings;
  let operators = unflatten(hash, limits);
  const parts: (Tree | undefined)[] = [];
  if (meansRange(reading, name, operators)) {
    const { start, end, ...others } = operators;
    parts.push(readComparison(reading, name, predicates.get('between')!, { start, end }, path));
    operators = others;
  }
  for (const [suffix, raw] of Object.entries(operators)) {
    const predicate = predicates.get(suffix);
    if (predicate) parts.push(readComparison(reading, name, predicate, raw, `${path}.${suffix}`));
    else
      reading.refuse(
        path,
        'invalid_value',
        `must be a value, not an object: ${show(suffix)} is no predicate`,
      );
  }
  return prune('all', parts);
}

function holdsOperators(
  reading: Reading,
  key: string,
  parameter: Parameter | undefined,
  raw: unknown,
): raw is Hash {
  if (Array.isArray(raw) || !isHash(raw) || asList(raw) || Object.keys(raw).length === 0) return false;
  const { parameters } = reading.contract;
  if (parameters.hasBase(key)) return true;
  if (!parameter) return readCompoundKey(reading.contract, key) !== undefined;
  return (
    parameter.field !== undefined &&
    parameter.targets[0]!.predicate.takes !== 'range' &&
    !parameters.fieldOf(key)
  );
}

/** Reads `age_gt: 3` or `age: { gt: 3 }`. `parameter` is what the key names, if anything. */
export function readLeaf(
  reading: Reading,
  key: string,
  raw: unknown,
  path: string,
  parameter: Parameter | undefined,
): Tree | undefined {
  if (reading.skipsNamed(key, path)) return undefined;
  if (typeof raw === 'object' && holdsOperators(reading, key, parameter, raw)) {
    return readOperators(reading, key, raw, path);
  }
  return parameter
    ? readTerm(reading, parameter, raw, path)
    : readCompound(reading, key, undefined, raw, path);
}

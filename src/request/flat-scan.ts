import type { Condition } from '../conditions/condition.js';
import { settle } from '../conditions/field.js';
import { buildCondition } from '../conditions/relations.js';
import { isLaterKey, isPagingKey, isSortKey } from '../contract/settings.js';
import type { ReservedKey } from '../contract/settings.js';
import type { Parameter, Sort } from '../contract/site.js';
import type { Budget } from './budget.js';
import { parseOperands } from './checking/operands.js';
import type { Hash } from './input/hash.js';
import type { ParsedRequest, RequestParser } from './parser.js';
import type { Term } from './tree.js';

/** Takes what a scan finds, in order. Giving false ends the scan. */
export interface FlatVisitor {
  addTerm(parameter: Parameter, condition: Condition, fixed: boolean): boolean;
  addSort(sort: Sort, fixed: boolean): void;
}

function scanFixed({ fixed }: RequestParser, into: FlatVisitor): boolean {
  for (const part of fixed.parts) {
    if (part.kind !== 'term') return false;
    for (const condition of part.conditions)
      if (condition && !into.addTerm(part.parameter, condition, true)) return false;
  }
  for (const sort of fixed.sorts ?? []) into.addSort(sort, true);
  return true;
}

function scanReserved(
  { contract, locks }: RequestParser,
  role: ReservedKey,
  key: string,
  raw: unknown,
  into: FlatVisitor,
): boolean {
  if (raw === '' || raw === undefined) return true;
  if (!isSortKey(role)) return isPagingKey(role) && !isLaterKey(role) && !locks?.keys.has(key);
  const sort = typeof raw === 'string' ? contract.sortables.recall(raw) : undefined;
  if (sort) into.addSort(sort, false);
  return sort !== undefined;
}

/**
 * Parses and checks the values of a flat request in one pass, so that a cache can recognise it. It decides
 * nothing: it gives false for all that is not plain, and what a request means is left to `RequestParser.parse`.
 */
export function scanFlat(parser: RequestParser, hash: Hash, budget: Budget, into: FlatVisitor): boolean {
  const { left } = budget;
  const isFlat = scanKeys(parser, hash, budget, into);
  // The parser may go over the same values, and they count once.
  budget.left = left;
  return isFlat;
}

/** A larger request gains nothing by a scan, and would be gone over twice if its shape is new. */
const MOST_STEPS = 2_000;

function scanKeys(parser: RequestParser, hash: Hash, budget: Budget, into: FlatVisitor): boolean {
  const least = budget.left - MOST_STEPS;
  let bindings = 0;
  const { contract, locks } = parser;
  const { settings } = parser;
  if (!parser.isScannable || (locks !== undefined && !scanFixed(parser, into))) return false;
  for (const key in hash) {
    if (!Object.prototype.hasOwnProperty.call(hash, key)) continue;
    if (settings.ignore.size > 0 && settings.ignore.has(key)) continue;
    const raw = hash[key];
    const meaning = contract.meaningOf(key);
    if (typeof meaning !== 'object') {
      if (meaning === undefined || !scanReserved(parser, meaning, key, raw, into)) return false;
      continue;
    }
    if (typeof raw === 'object' && raw !== null && !Array.isArray(raw) && !(raw instanceof Date))
      return false;
    if (locks !== undefined && locks.keys.has(meaning.key)) return false;
    if (budget.left < least || ((raw as string | undefined)?.length ?? 0) > MOST_STEPS / 4) return false;
    const { usages } = meaning;
    for (let i = 0; i < usages.length; i++) {
      const usage = usages[i]!;
      // A schema is the application's code, and must not run twice.
      if (usage.field.schema) return false;
      const operands = parseOperands(raw, usage, settings, budget, key);
      if (operands === undefined) continue;
      // The length of a list is no part of the shape where the list is bound as one array.
      if (!Array.isArray(operands) || (bindings += operands.length) > settings.limits.bindings) return false;
      if (
        !into.addTerm(
          meaning,
          buildCondition(
            usage.predicate,
            usage.field,
            settle(usage.field, operands),
            false,
            settings.conventions,
          ),
          false,
        )
      )
        return false;
    }
  }
  return true;
}

/** The conditions of a request that could be scanned, in the order in which the scan found them. */
export function inScanOrder(
  { fixed }: RequestParser,
  hash: Hash,
  { draft }: ParsedRequest,
): (Condition | undefined)[] {
  const byKey = new Map((draft.parts as Term[]).map((term) => [term.path, term]));
  const terms = [...(fixed.parts as Term[]), ...Object.keys(hash).flatMap((key) => byKey.get(key) ?? [])];
  return terms.flatMap(({ conditions }) => conditions);
}

import chunk from 'lodash/chunk.js';
import type { Comparison, Condition, Group } from '../../conditions/condition.js';
import { negate } from '../../conditions/logic.js';
import { supported } from '../../conditions/operator-table.js';
import { GrinderError, paramError, unreachable } from '../../errors.js';
import { asRange } from '../ranges.js';
import { nameOf } from '../target-template.js';
import { asWholeDays, cutsDays } from './days.js';
import { bracket, type Language, type PrintContext } from './language.js';

/** A fixed condition, printed only when its turn comes so that parameters stay in order. */
export type Deferred = (context: PrintContext) => string;

const LONGEST_CHAIN = 16;

/** A long chain is cut into bracketed pieces, where each of its links would be a level of nesting. */
function printGroup(
  { kind, parts }: Group<Condition<Deferred>>,
  language: Language,
  context: PrintContext,
): string {
  if (parts.length === 0) return kind === 'all' ? language.always : language.never;
  const { mostDepth = Infinity } = language;
  const links =
    mostDepth < Infinity && parts.length > LONGEST_CHAIN
      ? chunk(parts, Math.ceil(parts.length / 4)).map((some) => ({ kind, parts: some }))
      : parts;
  const depth = context.depth + links.length;
  if (depth > mostDepth)
    throw paramError('filter', 'limit', `nests more deeply than ${language.name} allows`);
  const inner = { ...context, depth, underOr: context.underOr || (kind === 'any' && parts.length > 1) };
  return bracket(
    links.map((part) => printCondition(part, language, inner)),
    kind === 'all' ? 'AND' : 'OR',
  );
}

/** A bracket must not end up within a comment on the fragment's last line. */
function printFixed(text: string, { lineComment }: Language): string {
  return lineComment?.test(text.slice(text.lastIndexOf('\n') + 1)) ? `(${text}\n)` : `(${text})`;
}

function printComparison(comparison: Comparison, language: Language, context: PrintContext): string {
  const name = language.quoteName(nameOf(comparison.field));
  const text = supported(language.operators[comparison.operator])(comparison, name, context);
  return comparison.negated && language.negation ? language.negation(text, comparison, name) : text;
}

/** The text of a condition. It needs no brackets beside AND or OR. */
export function printCondition(
  condition: Condition<Deferred>,
  language: Language,
  context: PrintContext,
): string {
  const range = 'parts' in condition && language.ranges && asRange(condition);
  if (range) return language.ranges!.print(range, context);
  switch (condition.kind) {
    case 'comparison':
      return language.needsWholeDays && cutsDays(condition)
        ? printCondition(asWholeDays(condition), language, context)
        : printComparison(condition, language, context);
    case 'all':
    case 'any':
      return printGroup(condition, language, context);
    case 'not': {
      const { part } = condition;
      if (part.kind === 'native') return language.not!(printCondition(part, language, context));
      return printCondition(negate(part.kind === 'search' ? part.meaning : part), language, context);
    }
    case 'search':
      return printCondition(condition.meaning, language, context);
    case 'native':
      return printFixed(condition.content(context), language);
    case 'custom':
    case 'exists':
    case 'fullText':
    case 'picks':
    case 'sorted':
    case 'switchedOff':
      throw new GrinderError(`A condition of the kind ${condition.kind} is for Knex only`);
    default:
      return unreachable(condition);
  }
}

import type { Condition } from '../../conditions/condition.js';
import { negate } from '../../conditions/logic.js';
import { GrinderError, unreachable } from '../../errors.js';
import { bracket } from './language.js';
import type { Language, Output } from './language.js';

/** A fixed condition, printed only when its turn comes so that parameters stay in order. */
export type Deferred = (output: Output) => string;

/** The text of a condition. It needs no brackets beside AND or OR. */
export function printCondition(condition: Condition<Deferred>, language: Language, output: Output): string {
  switch (condition.kind) {
    case 'test':
      return language.test(condition, output);
    case 'all':
    case 'any': {
      const { kind, parts } = condition;
      if (parts.length === 0) return kind === 'all' ? language.always : language.never;
      const inner = { ...output, underOr: output.underOr || (kind === 'any' && parts.length > 1) };
      return bracket(
        parts.map((part) => printCondition(part, language, inner)),
        kind === 'all' ? 'AND' : 'OR',
      );
    }
    case 'not': {
      const { part } = condition;
      if (part.kind === 'native') return language.not!(printCondition(part, language, output));
      return printCondition(negate(part.kind === 'search' ? part.meaning : part), language, output);
    }
    case 'search':
      return printCondition(condition.meaning, language, output);
    case 'native':
      return `(${condition.content(output)})`;
    case 'custom':
    case 'exists':
    case 'picks':
      throw new GrinderError(`A condition of the kind ${condition.kind} is for Knex only`);
    default:
      return unreachable(condition);
  }
}

// Conditions drop out of raw SQL as they do out of a builder: `? or ?` with one absent is the other alone.
import { filtersRowsIn } from '../../../contract/clause-name.js';
import { unreachable } from '../../../errors.js';
import type { Marker } from '../../../placeholders/marker.js';
import { asCondition, constantTruth, type BooleanExpression } from '../../../sql/boolean.js';
import { bindingsIn, trimStart, wordToken } from '../../../sql/tokens.js';
import { isRawSql, itemsOf, type RawSnapshot, type Snapshot } from '../../snapshot/snapshot.js';
import { markerAt, tokensOf, type SqlToken, type SqlTokens } from '../../snapshot/tokens.js';
import { firstMarker } from '../../snapshot/walk.js';
import { sqlNode } from '../../tree/node-tools.js';
import type { ClauseNode, SqlCondition } from '../../tree/nodes.js';
import { is, type Binding } from '../../tree/pieces.js';
import { analysePlaceholder } from '../conditions/placeholder.js';
import type { Context } from '../context.js';
import { maySeeAggregates, mixesSubjects, withSubject } from '../names/subjects.js';

type Expression = BooleanExpression<Binding<Snapshot>>;

export const holdsMarker = (tokens: SqlTokens) =>
  bindingsIn(tokens).some(({ binding }) => firstMarker(binding.node));

/** The placeholder at this token, if it stands for a condition. */
export function conditionAt(token: SqlToken | undefined, { clause }: Context): Marker | undefined {
  const marker = markerAt(token);
  if (!marker || token?.kind !== 'binding' || token.isQuoted || token.binding.as === 'identifier')
    return undefined;
  // Elsewhere a choice is the one chosen expression.
  if (marker.is('choice')) return filtersRowsIn(clause) || clause === 'having' ? marker : undefined;
  return marker.is('value', 'period') ? undefined : marker;
}

/** Whether a placeholder is one of the operands of its ANDs, ORs and NOTs. */
export function canDrop(expression: Expression, context: Context): boolean {
  if (expression.kind === 'operand')
    return expression.tokens.length === 1 && conditionAt(expression.tokens[0], context) !== undefined;
  return 'parts' in expression
    ? expression.parts.some((part) => canDrop(part, context))
    : canDrop(expression.part, context);
}

export function analyseBoolean(expression: Expression, context: Context): SqlCondition {
  switch (expression.kind) {
    case 'and':
    case 'or':
      return {
        kind: expression.kind === 'and' ? 'all' : 'any',
        parts: expression.parts.map((part) => analyseBoolean(part, context)),
      };
    case 'not':
      return { kind: 'not', part: analyseBoolean(expression.part, context) };
    case 'brackets': {
      const written = analyseBoolean(expression.part, context);
      return written.kind === 'native'
        ? { kind: 'native', content: { node: written.content.node } }
        : written;
    }
    case 'operand': {
      const tokens = trimStart(expression.tokens);
      if (canDrop(expression, context)) return analysePlaceholder(markerAt(tokens[0])!, context);
      const node = sqlNode(...context.analyseTokens(tokens));
      const holds = constantTruth(tokens);
      const noted = withSubject(holds === undefined ? node : { kind: 'known', holds, node }, tokens, context);
      return { kind: 'native', content: { node: noted, isBare: true } };
    }
    default:
      return unreachable(expression);
  }
}

/** Knex puts `not` before raw SQL with no brackets, so it takes the first operand only. */
const NOT = wordToken('not');

/** A placeholder, or raw SQL with placeholders, that is a whole statement of a builder's WHERE, HAVING or ON. */
export function analyseRawCondition(
  value: Snapshot,
  isNegated: boolean,
  context: Context,
): Pick<ClauseNode, 'written' | 'isLoose'> | undefined {
  if (!is(value, 'marker') && !isRawSql(value)) return undefined;
  const tokens = tokensOf(value, context.dialect);
  if (is(value, 'raw')) refuseUnused(value, tokens);
  const expression = asCondition(isNegated ? [NOT, ...tokens] : tokens);
  if (is(value, 'marker')) {
    const part = analysePlaceholder(value.marker, context);
    return { written: isNegated ? { kind: 'not', part } : part };
  }
  if (!expression) return undefined;
  const isGuarded = context.writes && expression.kind !== 'operand';
  const isMixed = maySeeAggregates(context) && mixesSubjects(tokens, context);
  if (!canDrop(expression, context) && !isGuarded && !isMixed) return undefined;
  return { written: analyseBoolean(expression, context), isLoose: expression.kind === 'or' };
}

export function refuseUnused({ bindings }: RawSnapshot, tokens: SqlTokens): void {
  const used = new Set(bindingsIn(tokens).map(({ binding }) => firstMarker(binding.node)));
  const given = is(bindings, 'object') ? Object.values(bindings.props) : itemsOf(bindings);
  const lost = given.map(firstMarker).find((marker) => marker && !used.has(marker));
  if (lost) throw lost.error('is a binding that its raw SQL never uses');
}

// The body of one clause of raw SQL, token by token.
import { isBoundary, parseLogic } from '../../../sql/boolean.js';
import { rolesOf } from '../../../sql/roles.js';
import type { Position } from '../../../sql/surroundings.js';
import type { BindingToken } from '../../../sql/tokens.js';
import type { Snapshot } from '../../snapshot/snapshot.js';
import { markerAt, type SqlToken, type SqlTokens } from '../../snapshot/tokens.js';
import type { ConditionNode, Piece } from '../../tree/nodes.js';
import { argument, type Binding } from '../../tree/pieces.js';
import { analysePlaceholder } from '../conditions/placeholder.js';
import { inClause, type Context } from '../context.js';
import { analysePeriod } from '../names/periods.js';
import { analyseChosen, refuseMany } from '../names/shaping.js';
import { analyseBoolean, canDrop, conditionAt } from './conditions.js';
import { analyseRawValue, listAt, untypedJsonAt } from './values.js';

/** Analyses what stands within brackets, which may be a whole statement. */
export type AnalyseInner = (tokens: SqlTokens, context: Context, outer: Position) => Piece[];

/** What follows a backslash in a MySQL string. `%` and `_` keep theirs, for LIKE. */
const ESCAPES: Readonly<Record<string, string>> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

/** With named bindings Knex leaves a `?` in a string alone, and the driver may then take it for a binding. */
function printString({ text }: SqlToken, { dialect }: Context): Piece {
  const isBare = text.replaceAll('\\?', '').includes('?');
  if (!isBare || dialect.grammar.questionMark === 'kept') return text;
  if (dialect.grammar.questionMark === 'escaped') return text.replaceAll('\\?', '?').replaceAll('?', '\\?');
  const quote = text.charAt(0);
  if (!`'"`.includes(quote) || !text.endsWith(quote)) return text;
  const unescape = (match: string, escaped?: string) =>
    escaped === undefined ? match.slice(1) : (ESCAPES[escaped] ?? escaped);
  return argument(text.slice(1, -1).replace(new RegExp(String.raw`\\(.)|${quote}{2}`, 'gs'), unescape));
}

/** Whether raw SQL with no placeholder still has something that Knex or a subquery would get wrong. */
export function needsReprinting(tokens: SqlTokens, context: Context): boolean {
  return tokens.some((token) => {
    if (token.kind === 'brackets') return needsReprinting(token.tokens, context);
    return token.kind === 'string'
      ? printString(token, context) !== token.text
      : isSelectOption(token, context);
  });
}

/** STRAIGHT_JOIN is also a kind of join, and a subquery takes it. */
const isSelectOption = ({ key }: SqlToken, { dialect }: Context) =>
  key !== 'straight_join' && dialect.grammar.lexicon.selectOptions.has(key);

function analyseBinding(token: BindingToken<Binding<Snapshot>>, position: Position, context: Context): Piece {
  const { binding, isQuoted } = token;
  const marker = markerAt(token);
  if (!marker) return { ...binding, node: context.analyse(binding.node) };
  if (marker.is('period')) return argument(analysePeriod(marker, context));
  if (marker.is('choice') && !isQuoted)
    return argument(analyseChosen(refuseMany(marker), context, (pieces) => pieces, true));
  if (binding.as === 'identifier') throw marker.error('stands for an identifier. Bind it with ? or :name');
  if (isQuoted) throw marker.error('is within quotes, where the database sees no binding');
  if (marker.is('value')) return argument(analyseRawValue(marker, position, context));
  return argument({ kind: 'condition', written: analysePlaceholder(marker, context), isBracketed: true });
}

/** Tokens that are not an AND, OR or NOT of placeholders: they stay as they are written. */
export function analyseText(
  tokens: SqlTokens,
  context: Context,
  analyseInner: AnalyseInner,
  outer?: Position,
  from = 0,
  to = tokens.length,
): Piece[] {
  const runs: Piece[][] = [];
  for (let at = from; at < to; at++) {
    const token = tokens[at]!;
    const position = { tokens, at, outer };
    const listed = listAt(position);
    const json = untypedJsonAt(position, context);
    if (json) {
      const column = runs
        .splice(json.start - at)
        .slice(0, -1)
        .flat();
      const value = analyseRawValue(json.marker, position, context);
      runs.push([' ', argument({ kind: 'untypedComparison', column, sign: json.sign, value })]);
    } else if (listed) {
      runs.splice(-listed.length);
      runs.push([argument(analyseRawValue(listed.marker, listed.position, context, listed.form))]);
    } else if (token.kind === 'brackets') {
      // The argument of a call is an expression, whatever the clause: `sum(?) > 5`.
      const isArgument = token.tokens.length === 1 && markerAt(token.tokens[0])?.is('choice');
      const inner = analyseInner(token.tokens, isArgument ? inClause('column', context) : context, position);
      runs.push([token.before, token.text, ...inner, token.close]);
    } else if (token.kind === 'binding') runs.push([token.before, analyseBinding(token, position, context)]);
    else if (isSelectOption(token, context))
      runs.push([token.before, argument({ kind: 'selectOption', text: token.text })]);
    else runs.push([token.before, token.kind === 'string' ? printString(token, context) : token.text]);
  }
  return runs.flat().filter((piece) => piece !== '');
}

/** `? or ? wanted`: the alias is not part of the condition. */
const isAliasOfCondition = (tokens: SqlTokens, at: number, context: Context) =>
  conditionAt(tokens[at - 1], context) !== undefined && rolesOf(tokens)[at] === 'trailer';

/** With `isTakenApart`, even a condition with no placeholder among its operands is split at its ANDs, ORs and NOTs. */
export function analyseExpressions(
  tokens: SqlTokens,
  context: Context,
  analyseInner: AnalyseInner,
  outer?: Position,
  isTakenApart = false,
): Piece[] {
  const pieces: Piece[] = [];
  let start = 0;
  for (let at = 0; at <= tokens.length; at++) {
    if (at < tokens.length && !isBoundary(tokens, at) && !isAliasOfCondition(tokens, at, context)) continue;
    const expression = at > start ? parseLogic(tokens.slice(start, at)) : undefined;
    if (expression && (canDrop(expression, context) || isTakenApart)) {
      const isBracketed =
        expression.kind === 'brackets' || (expression.kind === 'operand' && canDrop(expression, context));
      const written = analyseBoolean(expression, context);
      const node: ConditionNode = { kind: 'condition', written, isBracketed };
      // What was written with no space beside a keyword may now start or end with a word.
      const space = isBracketed ? '' : ' ';
      pieces.push(tokens[start]!.before || space, argument(node), tokens[at]?.before === '' ? space : '');
      start = at;
    }
    pieces.push(...analyseText(tokens, context, analyseInner, outer, start, Math.min(at + 1, tokens.length)));
    start = at + 1;
  }
  return pieces;
}

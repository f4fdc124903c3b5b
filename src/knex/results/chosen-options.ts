import { Marker } from '../../placeholders/marker.js';
import { inBrackets } from '../../sql/tokens.js';
import { optionTokens } from '../model/expressions.js';
import { andedOperandsOf } from '../model/written-conditions.js';
import { markerAt, type SqlToken, type SqlTokens } from '../snapshot/tokens.js';
import { ResultSet } from './result-set.js';

/** An expression with the chosen option in the place of each choice. */
export function withChosenOptions(tokens: SqlTokens, rows: ResultSet): SqlTokens {
  const replace = (token: SqlToken): SqlToken => {
    if (token.kind === 'brackets') return { ...token, tokens: token.tokens.map(replace) };
    const option = chosenOptionOf(markerAt(token), rows);
    return option ? inBrackets(option.map(replace), token.before) : token;
  };
  return tokens.map(replace);
}

/** Returns `undefined` unless the marker is a choice with one option that the request has chosen. */
export function chosenOptionOf(
  marker: Marker | undefined,
  { template, executor }: ResultSet,
): SqlTokens | undefined {
  if (!marker?.is('choice')) return undefined;
  const [key, ...others] = template.contract.parameters.chosen(marker.name, executor.request.bySite);
  const isOne = key !== undefined && others.length === 0;
  return isOne ? optionTokens(marker.mark.byKey.get(key), template.layout.scope.context) : undefined;
}

/** The parts of a condition that AND joins, and that apply to this request. `:a is null or day < 5` needs a value for `:a`. */
export const appliedOperandsOf = (condition: SqlTokens, rows: ResultSet): SqlTokens[] =>
  andedOperandsOf(withChosenOptions(condition, rows))
    .filter(({ onlyWith }) => onlyWith.every((marker) => rows.fills(marker)))
    .map(({ tokens }) => tokens);

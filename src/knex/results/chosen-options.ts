import { Marker } from '../../placeholders/marker.js';
import { inBrackets, inside, wordToken } from '../../sql/tokens.js';
import { optionTokens } from '../model/expressions.js';
import { andedOperandsOf, testsPresence } from '../model/written-conditions.js';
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

/** The length of `? is null or`. */
const GUARD_LENGTH = 4;

/** Keeps the conditions of each picked callback of a flag, and replaces those of the other callbacks with `true`. */
export function withPickedCallbacks(tokens: SqlTokens, isPicked: (flag: Marker) => boolean): SqlTokens {
  return tokens.flatMap((token) => {
    const inner = inside(token);
    const flag = inner && testsPresence(inner) ? markerAt(inner[0]) : undefined;
    if (token.kind !== 'brackets') return token;
    if (!flag?.is('flag')) return { ...token, tokens: withPickedCallbacks(token.tokens, isPicked) };
    return isPicked(flag)
      ? withPickedCallbacks(token.tokens.slice(GUARD_LENGTH), isPicked)
      : wordToken('true');
  });
}

/** The parts of a condition that AND joins, and that apply to this request. `:a is null or day < 5` needs a value for `:a`. */
export const appliedOperandsOf = (condition: SqlTokens, rows: ResultSet): SqlTokens[] =>
  andedOperandsOf(
    withChosenOptions(
      withPickedCallbacks(condition, (flag) => rows.fills(flag)),
      rows,
    ),
  )
    .filter(({ onlyWith }) => onlyWith.every((marker) => rows.fills(marker)))
    .map(({ tokens }) => tokens);

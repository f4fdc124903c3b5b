import { Marker, type ChoiceMark } from '../../../placeholders/marker.js';
import { splitAlias } from '../../../sql/names.js';
import { splitSortTerm, type SortWords } from '../../../sql/sort-term.js';
import { splitAtCommas, trimStart } from '../../../sql/tokens.js';
import { tokensOfValue } from '../../model/outputs.js';
import { markerAt, type SqlTokens } from '../../snapshot/tokens.js';
import type { SortOffer } from '../../tree/nodes.js';
import type { Context } from '../context.js';
import { resolvePart, resolveTokens } from '../names/columns.js';
import { refuseMany } from '../names/shaping.js';
import { siteContextOf } from '../names/site-context.js';

// A choice in ORDER BY, whose options may have directions of their own.

const isSort = (tokens: SqlTokens) =>
  splitAtCommas(tokens).length > 1 || splitSortTerm(tokens).expression.length < tokens.length;

/**
 * If a term of a raw ORDER BY has a choice of whole sorts or of directions: the term as each option would make it.
 * `id ?` with the options `asc` and `desc` → `id asc`, `id desc`
 */
export function expandSortChoice(
  term: SqlTokens,
  context: Context,
): { marker: Marker<ChoiceMark>; terms: SqlTokens[] } | undefined {
  for (const [at, token] of term.entries()) {
    const marker = markerAt(token);
    if (!marker?.is('choice')) continue;
    const options = [...marker.mark.byKey.values()].map((option) => tokensOfValue(option, context));
    if (!options.some(isSort)) continue;
    const [before, after] = [term.slice(0, at), term.slice(at + 1)];
    const terms = options.map(([first, ...rest]) => [
      ...before,
      ...(first ? [{ ...first, before: ' ' }] : []),
      ...rest,
      ...after,
    ]);
    const fits = (option: SqlTokens) => before.length === 0 || splitSortTerm(option).expression.length === 0;
    const isValid = (sort: SqlTokens) => {
      const { expression } = splitSortTerm(sort);
      return expression.length > 0 && !expression.some(({ key }) => key === 'asc' || key === 'desc');
    };
    if (!options.every(fits) || !terms.flatMap(splitAtCommas).every(isValid))
      throw marker.error(
        'has an option that is not a valid sort at this place. Give a sort one expression and one direction',
      );
    return { marker: refuseMany(marker), terms };
  }
  return undefined;
}

/** Declares each option as a sort, which a request may ask for if it has chosen the option. */
export function offerOptions(
  marker: Marker<ChoiceMark>,
  usual: SortWords,
  context: Context,
): [string, SortOffer][] {
  const { declarations, scope } = context;
  const siteContext = { ...siteContextOf(context), required: false };
  declarations.choice(marker, siteContext, 'sorts');
  const termsOfOption = (key: string, option: unknown) => {
    const isAlias =
      context.clause === 'order' &&
      scope.output({ text: key, spelling: 'bound' })?.shownIf?.name === marker.name;
    const tokens = tokensOfValue(option, context);
    if (isAlias || (context.clause === 'order' && scope.sortsResults && !isSort(tokens)))
      return [{ ...usual, resolved: resolvePart(key, context) }];
    return splitAtCommas(tokens)
      .map(splitSortTerm)
      .map(({ expression, direction, nulls }) => {
        if (expression.length === 0)
          throw marker.error(
            `has the option ${key}, which is only a direction. Use orderByRaw('column ?', [choice])`,
          );
        const resolved = resolveTokens(trimStart(splitAlias(expression)[0]), context);
        return { direction: direction ?? usual.direction, nulls: nulls ?? usual.nulls, resolved };
      });
  };
  const options = [...marker.mark.byKey].map(([key, option]) => ({
    key,
    option,
    terms: termsOfOption(key, option),
  }));
  const fields = options.flatMap(({ key, option, terms: [first] }) => {
    if (!first) return [];
    const resolved = { ...first.resolved, onlyIf: { name: marker.name, option: key } };
    const hasDirection = isSort(tokensOfValue(option, context));
    return declarations.field(key, {}, resolved, { marker, hasDirection });
  });
  declarations.site('sort', marker, siteContext, fields);
  return options.map(({ key, terms }) => {
    const sorts = terms.map(({ resolved: { column }, ...words }) => ({ column, ...words }));
    return [key, { terms: sorts, aggregate: undefined }];
  });
}

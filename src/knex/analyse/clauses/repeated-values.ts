import { TemplateError } from '../../../errors.js';
import { isAggregate } from '../../../sql/expressions.js';
import { isStar } from '../../../sql/names.js';
import { bindingsIn, splitAtCommas } from '../../../sql/tokens.js';
import { exactSignatureOf, markerAt, type SqlTokens } from '../../snapshot/tokens.js';
import type { Context } from '../context.js';
import { selecting } from '../names/columns.js';

// To PostgreSQL, `amount / $1` and `amount / $2` are different expressions, though both bind one `value()`.

export const repeatsValue = (tokens: SqlTokens, { dialect }: Context) =>
  dialect.grammar.numbersBindings && bindingsIn(tokens).some((token) => markerAt(token)?.is('value'));

function byPosition(item: SqlTokens, context: Context): SqlTokens {
  if (!repeatsValue(item, context)) return item;
  const outputs = context.scope.outputs;
  const signature = exactSignatureOf(item);
  const holders = outputs.filter(
    ({ tokens }) => tokens && !isAggregate(tokens) && exactSignatureOf(tokens).includes(signature),
  );
  if (holders.length === 0) return item;
  const position = outputs.findIndex((output) => output === selecting(item, context));
  const isCounted =
    position !== -1 &&
    !outputs.slice(0, position).some(({ column, conditional }) => isStar(column) || conditional);
  if (!isCounted || holders.length > 1)
    throw new TemplateError(
      'GROUP BY and SELECT repeat an expression with a value(), which this database takes for two expressions. Compute it once in a subquery, and group by its alias',
    );
  return [{ kind: 'number', before: ' ', text: String(position + 1), key: '' }];
}

/** The items of a GROUP BY, with a position in place of each that repeats a selected expression with a `value()`. */
export function groupByPositions(items: SqlTokens, context: Context): SqlTokens {
  const commas = items.filter(({ key }) => key === ',');
  return splitAtCommas(items).flatMap((item, i) => [...byPosition(item, context), ...commas.slice(i, i + 1)]);
}

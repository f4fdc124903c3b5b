// A choice and a period as expressions.
import { decidesRows } from '../../../contract/clause-name.js';
import type { ChoiceMark, Marker } from '../../../placeholders/marker.js';
import { optionTokens, solePeriod } from '../../model/expressions.js';
import type { ChosenNode, Piece } from '../../tree/nodes.js';
import { argument } from '../../tree/pieces.js';
import { inClause, type Context } from '../context.js';
import { resolveTokens } from './columns.js';
import { analysePeriodKey } from './periods.js';
import { siteContextOf } from './site-context.js';

/** `wrap` makes the SQL around each option, given its key. `isNeeded` is for a place that cannot do without one. */
export function analyseChosen(
  marker: Marker<ChoiceMark>,
  context: Context,
  wrap: (pieces: readonly Piece[], key: string) => readonly Piece[],
  isNeeded = false,
): ChosenNode {
  const required = isNeeded && !context.conditional;
  const choice = context.declarations.choice(marker, { ...siteContextOf(context), required });
  const inner = inClause('column', context);
  const isWholeItem = !isNeeded;
  const options = [...marker.mark.byKey].map(([key, option]) => {
    const tokens = optionTokens(option, context);
    const periodKey =
      context.clause === 'group' && isWholeItem && solePeriod(tokens) && analysePeriodKey(tokens, context);
    const analyse = () =>
      wrap(periodKey ? [argument(periodKey)] : resolveTokens(tokens, inner).column.pieces, key);
    return decidesRows(context.clause) ? context.declarations.inOption({ choice, key }, analyse) : analyse();
  });
  return { kind: 'chosen', site: choice.index, name: marker.name, options, isNeeded };
}

/** Where one expression is wanted: in raw SQL, as an aggregate's argument, under an alias. */
export function refuseMany(marker: Marker<ChoiceMark>): Marker<ChoiceMark> {
  if (marker.mark.options.many)
    throw marker.error('has many: true, and stands where only one expression fits');
  return marker;
}

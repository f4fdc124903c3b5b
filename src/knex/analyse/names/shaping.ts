// A choice and a period as expressions.
import type { ChoiceMark, Marker, PeriodMark } from '../../../placeholders/marker.js';
import { splitAlias } from '../../../sql/names.js';
import { trimStart } from '../../../sql/tokens.js';
import type { ChosenNode, PeriodNode, Piece } from '../../nodes.js';
import { snapshot } from '../../snapshot/take.js';
import { tokensOf } from '../../snapshot/tokens.js';
import type { Context } from '../context.js';
import { resolvePart, resolveTokens } from './columns.js';
import { atPath } from './json.js';
import type { OutlineContext } from './outputs.js';
import { siteContextOf } from './site-context.js';

/** An option's expression, less any alias of its own: its key is its name. */
export const optionTokens = (option: unknown, { client, dialect }: OutlineContext) =>
  trimStart(splitAlias(tokensOf(snapshot(option, client), dialect))[0]);

/** `wrap` makes the SQL round each option, given its key. `isNeeded` is for a place that cannot do without one. */
export function analyseChosen(
  marker: Marker<ChoiceMark>,
  context: Context,
  wrap: (pieces: readonly Piece[], key: string) => readonly Piece[],
  isNeeded = false,
): ChosenNode {
  const required = isNeeded && !context.conditional;
  const site = context.declarations.choice(marker, { ...siteContextOf(context), required });
  const inner = { ...context, clause: 'column' };
  const options = [...marker.mark.byKey].map(([key, option]) =>
    wrap(resolveTokens(optionTokens(option, context), inner).column.pieces, key),
  );
  return { kind: 'chosen', site, name: marker.name, options, isNeeded };
}

/** Where one expression is wanted: in raw SQL, as an aggregate's argument, under an alias. */
export function refuseMany(marker: Marker<ChoiceMark>): Marker<ChoiceMark> {
  if (marker.mark.options.many)
    throw marker.error('has many: true, and stands where there is room for one expression');
  return marker;
}

export function analysePeriod(marker: Marker<PeriodMark>, context: Context): PeriodNode {
  const { column, unit, options } = marker.mark;
  if (!context.dialect.period) throw marker.error('cannot be expressed on this database');
  const isInstant = options.type === 'datetime';
  if (isInstant) context.findings.hasPeriods = true;
  const { pieces } = atPath(
    resolvePart(snapshot(column, context.client), { ...context, clause: 'column' }),
    options,
    context,
  ).column;
  return { kind: 'period', unit, isInstant, storage: options.storage, pieces };
}

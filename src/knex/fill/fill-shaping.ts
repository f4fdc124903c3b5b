import type { Field, Storage } from '../../conditions/field.js';
import { supported } from '../../conditions/operator-table.js';
import { picksAt } from '../../conditions/written-condition.js';
import { ISO_CALENDAR } from '../../values/time/calendar.js';
import { joinSql, type Sql } from '../building/sql.js';
import type { Dialect } from '../dialects/dialect.js';
import { yearsOf } from '../model/time-filters.js';
import type { ChosenNode, PeriodNode, PositionNode, SwitchedNode } from '../tree/nodes.js';
import { DROPPED, type Filler } from './filler.js';
import { fillPieces } from './print-column.js';

export function fillChosen({ site, name, options, isNeeded }: ChosenNode, filler: Filler): unknown {
  const picks = picksAt(filler.bySite, site);
  if (picks)
    return filler.fragment(
      joinSql(
        picks.map((pick) => fillPieces(options[pick]!, filler)),
        ', ',
      ),
    );
  return isNeeded ? filler.refuse(name, 'required', 'is required') : DROPPED;
}

export const printSwitched = ({ options, otherwise }: SwitchedNode, filler: Filler): Sql =>
  fillPieces(options.find(({ shownIf }) => filler.isOn(shownIf))?.pieces ?? otherwise, filler);

export function printPosition({ before, own }: PositionNode, filler: Filler): Sql {
  const chosen = filler.template.contract.parameters.chosen(own.name, filler.bySite);
  return String(before.filter((needed) => filler.isOn(needed)).length + chosen.indexOf(own.option!) + 1);
}

/** A column of times in the form that the dialect's functions take, with the storage that it then has. */
export function asStoredTime(
  column: Sql,
  { storage, epoch }: Pick<Field, 'storage' | 'epoch'>,
  { times }: Dialect,
): [Sql, Storage | undefined] {
  return epoch && times.fromEpoch ? [times.fromEpoch(column, epoch), undefined] : [column, epoch ?? storage];
}

export function printPeriod({ unit, stored, pieces, isKey }: PeriodNode, filler: Filler): Sql {
  const { periods, periodKeys } = filler.dialect.times;
  const { timeZone: zone, calendar = ISO_CALENDAR } = filler.request;
  const [column, storage] = asStoredTime(fillPieces(pieces, filler), stored, filler.dialect);
  const declared =
    zone && stored.isInstant ? filler.template.periods.find(({ node }) => node.stored === stored) : undefined;
  const years = declared && yearsOf(declared, filler.template, filler.request);
  const print = supported(((isKey && periodKeys) || periods)[unit]);
  return print(column, { isInstant: stored.isInstant, zone, years, storage, calendar });
}

import { picksAt } from '../../conditions/written-condition.js';
import type { ChosenNode, PeriodNode, PositionNode } from '../tree/nodes.js';
import { joinSql } from '../sql.js';
import type { Sql } from '../sql.js';
import { DROPPED } from './filler.js';
import type { Filler } from './filler.js';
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

export function printPosition({ before, own }: PositionNode, filler: Filler): Sql {
  const chosen = filler.template.contract.parameters.chosen(own.name, filler.bySite);
  return String(before.filter((flag) => filler.isOn(flag)).length + chosen.indexOf(own.option!) + 1);
}

export function printPeriod(node: PeriodNode, filler: Filler): Sql {
  return filler.dialect.times.period!(fillPieces(node.pieces, filler), {
    unit: node.unit,
    ...node.stored,
    zone: filler.request.timeZone,
  });
}

import type { FullTextMatch } from '../../conditions/condition.js';
import { rankingsOf } from '../../contract/search/sites.js';
import type { Marker } from '../../placeholders/marker.js';
import { Bound, joinSql, sql, type Sql } from '../building/sql.js';
import type { IndexSql } from '../dialects/parts/full-text.js';
import { sqlColumns } from '../tree/node-tools.js';
import type { FullTextIndex, ScoreNode } from '../tree/nodes.js';
import type { Filler } from './filler.js';
import { printColumn } from './print-column.js';

function printIndex({ columns, vector, ...others }: FullTextIndex, filler: Filler): IndexSql {
  return {
    ...others,
    columns: columns.map((column) => printColumn(column, undefined, filler)),
    vector: vector && printColumn(vector, undefined, filler),
  };
}

function bindAt(match: FullTextMatch, at: number, filler: Filler): Sql {
  filler.count(match, 1);
  return new Bound([filler.valuesOf(match)[at]]);
}

export function printFullTextMatch(match: FullTextMatch, filler: Filler): Sql {
  const { matches, isNotIndexed } = filler.dialect.fullText!;
  const index = printIndex(sqlColumns.of(match.field).index!, filler);
  const bind = (at: number) => bindAt(match, at, filler);
  const found = matches(index, bind);
  const tested = match.orNotIndexed ? sql`(${found} or ${isNotIndexed!(index, bind)})` : found;
  // A row that an outer join has no match for, or whose vector is NULL, has none of the words.
  return match.negated ? sql`((${tested}) is not true)` : tested;
}

export const rankingsFor = (box: Marker, { template, bySite }: Filler) =>
  rankingsOf(box, template.contract.sites, bySite);

export function printScore({ box, index }: ScoreNode, filler: Filler): Sql {
  const { score } = filler.dialect.fullText!;
  const scores = rankingsFor(box, filler).map((match) =>
    score(printIndex(index, filler), bindAt(match, 0, filler)),
  );
  return scores.length === 1 ? scores : sql`(${joinSql(scores, ' + ')})`;
}

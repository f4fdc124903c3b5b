import type { AnalysedTemplate } from '../analyse/index.js';
import type { Executor } from '../executor.js';
import type { Filler } from '../fill/filler.js';
import { ground } from '../fill/index.js';
import type { Builder } from '../internals/builder.js';
import { quoteAsIs } from '../internals/client.js';
import { BOUNDS, NO_BEARING_ON_ROWS, sourceOf } from '../paging/source.js';
import { mayNeedRenaming, uniqueNames } from '../paging/survey.js';
import { copy } from '../reshape.js';
import type { Sql } from '../sql.js';

/** A column of the library's own, whose name the application's `wrapIdentifier` has no say in. */
export function selectAs(builder: Builder, expression: Sql, name: string, filler: Filler): string {
  const quoted = quoteAsIs(filler.template.state.client, name);
  builder.select(filler.fragment([expression, filler.dialect.aliasKeyword, quoted]).asRaw());
  return quoted;
}

/** Whether the rows can be counted with the select list left out. */
export function countsInPlace({ layout, dialect, rawSelect }: AnalysedTemplate): boolean {
  const { isRowByRow, isPlain, aliases, mayRepeatNames } = layout!;
  if (!isRowByRow || rawSelect) return false;
  // Some functions give several rows for one, but not on the databases that refuse a repeated name.
  return isPlain
    ? !dialect.aliasInWhere || aliases.length === 0
    : mayRepeatNames && !dialect.repeatsNamesInSubquery;
}

/** The number of rows that the query gives, before the bounds that `Source.bounds` tells. */
export async function countRows(executor: Executor): Promise<number> {
  const isInPlace = countsInPlace(executor.template);
  const names = !isInPlace && mayNeedRenaming(executor) ? await uniqueNames(executor) : undefined;
  const { rows } = await executor.fetch({
    name: `count ${names?.join()}`,
    build(filler) {
      const counted = isInPlace
        ? copy(ground(filler) as Builder, ['columns', ...BOUNDS, ...NO_BEARING_ON_ROWS], { method: 'select' })
        : sourceOf(filler).derived(false, names);
      selectAs(counted, 'count(*)', 'total', filler);
      return counted;
    },
  });
  return Number(rows[0]!.total);
}

import type { SelectTemplate } from '../analyse/index.js';
import { Executor } from '../executor.js';
import { fillTemplate } from '../fill/index.js';
import type { Builder } from '../internals/builder.js';
import { fetchColumns, signatureOfColumns } from './columns.js';
import { ResultSet } from './result-set.js';
import { addSorts } from './select/select.js';
import { tieBreakers } from './tie-breakers.js';

/** What awaiting the query would return. Where ties vary, it has the sorts that make pages and totals keep the same rows. */
export async function runSelect(template: SelectTemplate, executor: Executor): Promise<unknown> {
  const { dialect, layout } = template;
  const mayNeedTieBreakers =
    dialect.sorting.tiesVary && !layout.hasKey && layout.hasLimit && !layout.raw?.hasTies;
  const rows = mayNeedTieBreakers ? new ResultSet(template, executor) : undefined;
  const columns = rows?.needsTieBreakers && rows.hasMetadata && (await fetchColumns(rows));
  if (!columns) return executor.run();
  return executor.run({
    name: `run ${signatureOfColumns(columns)}`,
    build(filler) {
      const sorts = tieBreakers(columns, rows, filler);
      if (!layout.raw) return addSorts(fillTemplate(filler) as Builder, sorts, filler);
      return rows.select(filler).change({ keepsOrder: true, keepsLimit: true, keepsLock: true, sorts });
    },
  });
}

import { withoutPostProcessing } from '../run/executor.js';
import { ResultSet } from './result-set.js';

/**
 * The columns that make a result row unique, each as its table's name in the query and its own. Returns `undefined` unless
 * each row comes from named tables that all have a primary key, and the database needs this to break ties quickly.
 */
export async function fetchUniqueColumns(
  rows: ResultSet,
): Promise<(readonly [table: string, column: string])[] | undefined> {
  const { layout, dialect, executor, template } = rows;
  const { tables, ctes, hasSchema } = layout.scope.outline;
  const { fetchPrimaryKey } = dialect.sorting;
  const mayLackTables = template.contract.sites.some(({ conditional }) => conditional) && tables.length > 1;
  const hasPlainTables = ctes.length === 0 && !hasSchema && !mayLackTables;
  if (!fetchPrimaryKey || !rows.hasMetadata || !layout.isRowByRow || !hasPlainTables) return undefined;
  const client = withoutPostProcessing(executor.client);
  const unique: (readonly [string, string])[] = [];
  for (const { name, alias } of tables) {
    if (!name || !alias) return undefined;
    const table = executor.filler().fragment(template.naming.reference(name));
    const key = await fetchPrimaryKey(client, table.asRaw());
    if (key.length === 0) return undefined;
    unique.push(...key.map((column) => [template.naming.stored(alias), column] as const));
  }
  return unique;
}

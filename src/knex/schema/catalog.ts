import { Refusal } from '../../checks/refusal.js';
import type { Name, QualifiedName } from '../../sql/names.js';
import type { Dialect } from '../dialects/dialect.js';
import type { StoredColumn, StoredTable } from '../dialects/parts/schema.js';
import { sourcesOf, type Source } from '../model/lineage.js';
import type { Naming } from '../model/naming.js';
import { Scope, type FromTable } from '../model/scope.js';
import type { SqlColumn } from '../tree/nodes.js';
import type { Session } from './session.js';

/** A column of a table or a view, as one query reaches it. */
export interface TableColumn {
  readonly table: StoredTable;
  readonly column: StoredColumn;
  /** The same for all columns of one use of the table. A self-join has two uses. */
  readonly tableUse: string;
  /** The SELECTs that it passes through unchanged, outermost first, each with the table that it is from there. */
  readonly route: readonly { readonly scope: Scope; readonly from: FromTable }[];
}

/** Finds the stored tables and columns behind the names in a query. */
export class Catalog {
  private readonly tables = new Map<string, StoredTable | undefined>();

  constructor(
    private readonly session: Session,
    private readonly naming: Naming,
    private readonly dialect: Dialect,
  ) {}

  /** Returns `undefined` if it is no stored table, or if the database does not show it. */
  async tableOf(from: FromTable): Promise<StoredTable | undefined> {
    if (!from.isStored || !from.name) return undefined;
    const parts = [from.schema ?? [], from.name].flat().map((part) => this.naming.stored(part));
    const key = JSON.stringify(parts);
    if (!this.tables.has(key)) {
      const { access, client } = this.session;
      const fetching = access.fetchTable(client, { schema: parts.at(-2), name: parts.at(-1) ?? '' });
      const orNothing = (error: unknown) => (error instanceof Refusal ? undefined : Promise.reject(error));
      this.tables.set(key, await fetching.catch(orNothing));
    }
    return this.tables.get(key);
  }

  private columnOf(table: StoredTable | undefined, name: Name): StoredColumn | undefined {
    const fold = (text: string) => (this.dialect.grammar.lexicon.foldsNames ? text : text.toLowerCase());
    const stored = fold(this.naming.stored(name));
    return table?.columns.find((column) => fold(column.name) === stored);
  }

  /** The stored column that a name means: one for each arm of a union. There are none if it is computed, or if that is not known. */
  async resolve(scope: Scope, name: QualifiedName): Promise<TableColumn[]> {
    const found: TableColumn[][] = [];
    for (const source of sourcesOf(scope, name)) found.push(await this.resolveIn(scope, source, name));
    const [columns = [], ...others] = found.filter(({ length }) => length > 0);
    return others.length === 0 ? columns : [];
  }

  /** The stored columns that a column of the query is, if it is not computed. */
  async storedColumnsOf(column: SqlColumn | undefined): Promise<TableColumn[]> {
    const { path, scope, computed } = column ?? {};
    return path && scope instanceof Scope && !computed ? this.resolve(scope, path) : [];
  }

  private async resolveIn(scope: Scope, source: Source, name: QualifiedName): Promise<TableColumn[]> {
    const { table: from, candidates } = source;
    const step = { scope, from };
    const table = await this.tableOf(from);
    const column = this.columnOf(table, name.at(-1)!);
    if (table && column)
      return [{ table, column, tableUse: `${table.name} ${from.alias?.text}`, route: [step] }];
    const inner: TableColumn[] = [];
    for (const selected of candidates.flat())
      if (selected?.output.column)
        inner.push(...(await this.resolve(selected.scope, selected.output.column)));
    return inner.map((one) => ({ ...one, route: [step, ...one.route] }));
  }
}

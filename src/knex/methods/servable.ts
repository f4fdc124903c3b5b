// A Knex template, as the server and the command see it.
import sortBy from 'lodash/sortBy.js';
import uniq from 'lodash/uniq.js';
import { RequestKeys } from '../../reports/request-keys.js';
import type { RequestParser } from '../../request/parser.js';
import { hasNamedColumns, type Pool, type Servable, type ShownQuery } from '../../servable.js';
import type { Template } from '../../template-type.js';
import { withoutNumbers } from '../dialects/parts/paging.js';
import type { Query } from '../internals/builder.js';
import { armsWithin } from '../model/lineage.js';
import { findRespelt } from '../model/naming.js';
import { isSelectTemplate } from '../model/template.js';
import { fetchColumns } from '../results/columns.js';
import { toResults } from '../results/pages/pager.js';
import type { ResultSet } from '../results/result-set.js';
import type { Engine } from '../run/engine.js';
import { fetchTimeColumns, type TimeColumn, type TimeColumns } from '../schema/time-columns.js';
import { fetchComparison, type CompareOptions } from './compare.js';
import type { RangeName } from './compared-range.js';
import { KnexReport } from './report.js';
import { fetchSeries, type SeriesOptions } from './series.js';

/** If no unit is declared, a smaller number could be seconds, or a day such as 20240501. */
const FEWEST_MILLISECONDS = 1e10;

function toTime(value: unknown, { type, unit }: TimeColumn): unknown {
  if (typeof value === 'string')
    return type === 'date' && /^\d{4}-\d\d-\d\d[T ]/.test(value) ? value.slice(0, 10) : value;
  if (typeof value !== 'number' || (!unit && Math.abs(value) < FEWEST_MILLISECONDS)) return value;
  const date = new Date(unit === 'seconds' ? Math.round(value * 1000) : value);
  if (Number.isNaN(date.getTime())) return value;
  return type === 'date' ? date.toISOString().slice(0, 10) : date;
}

function readTimes(row: unknown, columns: TimeColumns): unknown {
  if (typeof row !== 'object' || row === null)
    return columns.size === 1 ? toTime(row, [...columns.values()][0]!) : row;
  const values = row as Record<string, unknown>;
  for (const [name, column] of columns) {
    const key = name in values ? name : findRespelt(name, Object.keys(values));
    if (key !== undefined) values[key] = toTime(values[key], column);
  }
  return row;
}

/** It is asked once for each template, and holds for all that `with()` and `using()` make of it. */
const timeColumns = new WeakMap<object, TimeColumns>();

const writtenNamesOf = (rows: ResultSet) =>
  rows.layout.outputs.filter((output) => rows.shows(output)).map(({ name }) => name?.text);

export class KnexServable extends RequestKeys implements Servable {
  constructor(
    readonly template: Template<Query>,
    parser: RequestParser,
    private readonly engine: Engine,
  ) {
    super(parser);
  }

  get changesRows(): boolean {
    return !isSelectTemplate(this.engine.template);
  }

  get pool(): Pool {
    const { client } = this.engine;
    const pool = client.pool as { max: number } | undefined;
    return { id: pool ?? client, size: pool?.max ?? 1, close: async () => client.destroy(undefined) };
  }

  sortOf(params: unknown) {
    const [sort] = this.parser.parse(params, { purpose: 'page' }).sorts;
    if (!sort) return undefined;
    const { name } = sort.by;
    const usual = this.engine.template.layout?.ordering?.offers.get(name)?.terms[0]?.direction;
    return { name, isDescending: (sort.direction ?? usual) === 'desc' };
  }

  isOptionalColumn(name: string): boolean {
    const { scope } = this.report('serve').template.layout;
    const optional = armsWithin(scope).flatMap(({ outputs }) =>
      outputs.filter(({ conditional }) => conditional),
    );
    // An output with no name, such as `*`, could be any column.
    return optional.some((output) => !output.name || findRespelt(output.name.text, [name]));
  }

  columnsOf(params: unknown, [row]: readonly unknown[]): string[] {
    // An object lists a key such as `2024` before all others.
    if (hasNamedColumns(row) && !/^\d+$/.test(Object.keys(row)[0] ?? '')) return Object.keys(row);
    const written = writtenNamesOf(this.rowsOf(params));
    if (hasNamedColumns(row)) return sortBy(Object.keys(row), (key) => written.indexOf(key));
    return (Array.isArray(row) ? row : [row]).map((_, i) => written[i] ?? `column ${i + 1}`);
  }

  async fetchColumns(params: unknown): Promise<string[]> {
    const rows = this.rowsOf(params);
    const stored = rows.layout.width === undefined ? await fetchColumns(rows) : undefined;
    const names = stored
      ? withoutNumbers(stored.map(({ name }) => name))
      : rows.layout.outputs.flatMap(({ name }) => (name ? rows.template.naming.stored(name) : []));
    // Only a row shows how `postProcessResponse` spells the keys.
    const [row] = await toResults(rows, [Object.fromEntries(names.map((name) => [name, null]))]).catch(
      () => [],
    );
    return hasNamedColumns(row) ? this.columnsOf(params, [row]) : uniq(names);
  }

  async fetchTimeReader(): Promise<(row: unknown) => unknown> {
    const { template } = this.report('serve');
    const columns =
      timeColumns.get(template) ??
      (this.engine.driver.isMock ? new Map() : await fetchTimeColumns(template, this.engine.client));
    timeColumns.set(template, columns);
    return columns.size === 0 ? (row) => row : (row) => readTimes(row, columns);
  }

  stream(params: unknown): AsyncIterable<unknown> {
    return this.template.stream(params, { singleQuery: true });
  }

  explain(params: unknown): ShownQuery {
    const { sql, ...others } = this.template.explain(params);
    return { language: 'SQL', text: sql, ...others };
  }

  series(params: unknown, options: SeriesOptions) {
    return fetchSeries(this.report('series'), params, options);
  }

  compare(params: unknown, range: RangeName, options: CompareOptions) {
    return fetchComparison(this.report('compare'), params, range, options);
  }

  private report(method: string): KnexReport {
    return new KnexReport(method, this.parser, this.engine, undefined);
  }

  private rowsOf(params: unknown): ResultSet {
    return this.report('page').rowsOf(this.parser.parse(params, { purpose: 'page' }));
  }
}

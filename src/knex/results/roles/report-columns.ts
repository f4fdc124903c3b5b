import uniq from 'lodash/uniq.js';
import type { DeclaredField } from '../../../contract/site.js';
import { TemplateError } from '../../../errors.js';
import { boundPart, type Name } from '../../../sql/names.js';
import { outputsOf } from '../../model/lineage.js';
import { ResultSet } from '../result-set.js';
import { ColumnRoles, type ColumnRole } from './column-roles.js';
import { shownInputsOf, type Formula } from './formula.js';
import { QueryShape, type ReportColumn } from './query-shape.js';
import { axisColumnsOf, isAggregatedTime, type AxisColumn } from './time-axis.js';

/** What a developer has said about the result columns. */
export interface NamedColumns {
  readonly groups?: readonly string[] | undefined;
  readonly period?: string | undefined;
}

/** The period, the groups and the measures of one shape of request. */
export class ReportColumns {
  readonly shape: QueryShape;
  readonly axis: readonly AxisColumn[];
  readonly roles: ColumnRoles;
  private readonly groups: readonly Name[] | undefined;

  constructor(
    private readonly method: string,
    rows: ResultSet,
    { groups, period }: NamedColumns,
    movedFields: readonly DeclaredField[],
  ) {
    const shape = (this.shape = new QueryShape(rows, movedFields));
    this.groups = groups?.map(boundPart);
    const namedGroups = this.groups?.flatMap((name) => this.columnNamed(name) ?? []) ?? [];
    const named = period === undefined ? undefined : this.columnNamed(boundPart(period));
    if (period !== undefined && !named) this.checkName(boundPart(period), 'period', []);
    if (!shape.hasStar) for (const name of this.groups ?? []) this.checkName(name, 'groups', []);
    this.axis = axisColumnsOf(shape, { method, named, groups: namedGroups });
    this.roles = new ColumnRoles(shape, this.axis);
    if (this.axis.length === 0)
      this.refuseHiddenPeriod(shape.columns.filter((one) => !namedGroups.includes(one)));
  }

  /** Whether a series takes its periods from a table that is joined on to them. Such a calendar seldom leaves a gap. */
  get isCalendar(): boolean {
    return this.method === 'series' && this.axis.every(({ isJoined }) => isJoined);
  }

  /** Throws unless a name is one of the `fetched` columns, or one that some request may have. */
  private checkName(name: Name, option: string, fetched: readonly Name[]): void {
    const { scope } = this.shape.rows.layout;
    const [first = scope] = scope.arms;
    const names = [...fetched, ...outputsOf(first).flatMap((output) => first.resultNameOf(output) ?? [])];
    if (names.some((one) => scope.context.naming.same(one, name))) return;
    const known = uniq(names.map(({ text }) => text)).join(', ');
    throw new TemplateError(
      `${this.method}() has ${name.text} in the option ${option}, which is not one of the result columns: ${known}`,
    );
  }

  /** Of two result columns with one name, a row has the last. */
  private columnNamed(name: Name): ReportColumn | undefined {
    const { columns, rows } = this.shape;
    return columns.findLast((column) => rows.template.naming.same(column.name, name));
  }

  /** The groups among some result columns that are not the axis. Throws a `TemplateError` if only the developer can know them. */
  groupsAmong(names: readonly Name[]): Name[] {
    const { groups, shape, roles } = this;
    const { naming } = shape.rows.template;
    if (names.length > 0) for (const name of groups ?? []) this.checkName(name, 'groups', names);
    if (groups) return names.filter((name) => groups.some((group) => naming.same(group, name)));
    const withRole = (...some: ColumnRole[]) =>
      names.filter((name) => {
        const formula = this.formulaOf(name);
        return some.includes(formula ? roles.roleOf(formula) : 'measure');
      });
    if (this.isCalendar) return withRole('group');
    // With no period, no row is added. So a role matters only if it changes the pairs, and the rows will show that.
    if (this.axis.length > 0 && withRole('unknown').length > 0)
      throw this.askForGroups(withRole('unknown', 'unproven'), withRole('group'));
    return withRole('group', 'unproven', 'unknown');
  }

  /** Whether the developer has passed the option `groups`. */
  get hasNamedGroups(): boolean {
    return this.groups !== undefined;
  }

  askForGroups(unknown: readonly Name[], known: readonly Name[]): TemplateError {
    const listOf = (names: readonly Name[]) => `groups: [${names.map(({ text }) => `'${text}'`).join(', ')}]`;
    const names = unknown.map(({ text }) => text).join(', ');
    const question =
      unknown.length > 1 ? `which of ${names} are groups` : `whether ${names} is a group or a measure`;
    return new TemplateError(
      `${this.method}() cannot tell ${question}. Name the columns that tell the rows of one period apart in the option groups, such as ${listOf(known)} or ${listOf([...known, ...unknown])}`,
    );
  }

  formulaOf(name: Name): Formula | undefined {
    return this.columnNamed(name)?.formula ?? this.shape.resultNamed(name);
  }

  private refuseHiddenPeriod(columns: readonly ReportColumn[]): void {
    const showsPeriod = (formula: Formula): boolean =>
      formula.kind === 'period'
        ? !isAggregatedTime(formula, this.shape)
        : shownInputsOf(formula).some(showsPeriod);
    // A series of the rows of a calendar table has no gaps, but their dates would not pair.
    const isCompared = this.shape.formulas.movedFields.length > 0;
    const formulas = columns.map(({ formula }) => formula);
    if ([...(isCompared ? this.shape.withEquals(formulas) : formulas)].some(showsPeriod))
      throw new TemplateError(
        `${this.method}() needs the period() as a result column by itself, and it is only a part of an expression`,
      );
  }
}

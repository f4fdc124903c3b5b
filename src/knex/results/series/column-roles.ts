import { isAggregate, isWindow, mayReturnSet } from '../../../sql/expressions.js';
import { columnsIn, isStar, plainName, type Name, type QualifiedName } from '../../../sql/names.js';
import { bindingsIn, inBrackets, signatureOf, unbracket } from '../../../sql/tokens.js';
import { optionTokens, solePeriod } from '../../model/expressions.js';
import { outlineOfSubquery } from '../../model/outline.js';
import type { Output } from '../../model/outputs.js';
import { Scope } from '../../model/scope.js';
import type { DeclaredPeriod } from '../../model/template.js';
import { markerAt, type SqlToken, type SqlTokens } from '../../snapshot/tokens.js';
import { ResultSet } from '../result-set.js';

// What each result column is in a report: its period, another of its groups, or a measure.

/** `stored` is a column of a query that groups nothing. A `measure` is an aggregate, or what is computed from one or from the period. */
export type ColumnRole = DeclaredPeriod | 'group' | 'measure' | 'stored';

export interface RoleOfColumn {
  /** Absent from an expression with no alias. */
  readonly name: Name | undefined;
  readonly role: ColumnRole;
  /** Whether only the database's answer shows if it is there, or what it is called. */
  readonly isUncertain: boolean;
}

export const isPeriod = (role: ColumnRole | undefined): role is DeclaredPeriod => typeof role === 'object';

/** An expression with the chosen option in the place of each choice. */
export function withChosenOptions(tokens: SqlTokens, { template, executor }: ResultSet): SqlTokens {
  const replace = (token: SqlToken): SqlToken => {
    if (token.kind === 'brackets') return { ...token, tokens: token.tokens.map(replace) };
    const marker = markerAt(token);
    if (!marker?.is('choice')) return token;
    const [key] = template.contract.parameters.chosen(marker.name, executor.request.bySite);
    if (key === undefined) return token;
    const option = optionTokens(marker.mark.byKey.get(key), template.layout.scope.context);
    return inBrackets(option.map(replace), token.before);
  };
  return tokens.map(replace);
}

/** The roles of one request's result columns. */
export class ColumnRoles {
  readonly columns: readonly RoleOfColumn[];
  /** The role of the columns that a `*` takes from a table, whose names are not known. */
  roleUnderStar: ColumnRole | undefined = undefined;
  /** Set if a period is only a part of some column's expression. */
  hasHiddenPeriod = false;
  /** The SELECTs that the result rows pass through, from the one that groups them outwards. */
  readonly scopes = new Map<object, Scope>();

  private readonly known = new Map<object, RoleOfColumn[]>();

  constructor(private readonly rows: ResultSet) {
    this.columns = this.resultsOf(rows.layout.scope, true);
  }

  /** The role of a column of a SELECT's derived tables. Returns `undefined` for any other column. */
  ofSource(scope: Scope, column: QualifiedName): ColumnRole | undefined {
    return this.sourcesOf(scope, column.at(-2)).find(({ name }) =>
      this.rows.template.naming.same(name, column.at(-1)),
    )?.role;
  }

  private sourcesOf(scope: Scope, qualifier: Name | undefined): RoleOfColumn[] {
    return scope.derivedTables(qualifier).flatMap((table) => {
      const results = this.resultsOf(table.scope, this.scopes.has(scope.outline.id) && !scope.isSummary);
      return results.map((result, i) => ({ ...result, name: table.columns[i] ?? result.name }));
    });
  }

  private resultsOf(scope: Scope, isPassedThrough: boolean): RoleOfColumn[] {
    const known = this.known.get(scope.outline.id);
    if (known) return known;
    // A recursive CTE finds nothing in itself.
    this.known.set(scope.outline.id, []);
    const arms = scope.arms().filter((arm) => arm !== undefined);
    if (isPassedThrough) for (const one of [scope, ...arms]) this.scopes.set(one.outline.id, one);
    const [first = []] = arms.map((arm) =>
      arm === scope ? this.ownResults(scope) : this.resultsOf(arm, isPassedThrough),
    );
    this.known.set(scope.outline.id, first);
    return first;
  }

  private ownResults(scope: Scope): RoleOfColumn[] {
    const shown = scope.outputs.filter((output) => this.rows.shows(output));
    return shown.flatMap((output) => {
      const { name, column, conditional, shownIf } = output;
      if (!column || !isStar(column)) {
        const role = this.roleOf(output, scope);
        const isUncertain = !name || (!!conditional && !shownIf);
        return [{ name: role === 'measure' ? scope.resultNameOf(output) : name, role, isUncertain }];
      }
      const tables = column.length > 1 ? 1 : scope.outline.tables.length;
      if (scope.derivedTables(column.at(-2)).length < tables && this.scopes.has(scope.outline.id))
        this.roleUnderStar = this.roleOfStored(scope);
      return this.sourcesOf(scope, column.at(-2));
    });
  }

  private roleOfStored(scope: Scope): ColumnRole {
    const isOfSummary = () =>
      this.sourcesOf(scope, undefined).some(({ role }) => role === 'measure' || role === 'group');
    return scope.isSummary || isOfSummary() ? 'group' : 'stored';
  }

  private roleOf(output: Output, scope: Scope): ColumnRole {
    if (!output.tokens || output.isWindow) return 'measure';
    const tokens = unbracket(withChosenOptions(output.tokens, this.rows));
    const marker = solePeriod(tokens);
    const period = this.rows.template.periods.find(
      (one) => one.marker === marker && one.scope.outline.id === scope.outline.id,
    );
    if (period) return period;
    if (
      isAggregate(tokens) ||
      isWindow(tokens) ||
      outlineOfSubquery(tokens, scope.context)?.outputs.some((inner) => isAggregate(inner.tokens))
    )
      return 'measure';
    const sources = columnsIn(tokens).map((column) => this.ofSource(scope, column));
    if (plainName(tokens) && isPeriod(sources[0])) return sources[0];
    if (sources.some(isPeriod) || bindingsIn(tokens).some((token) => markerAt(token)?.is('period'))) {
      this.hasHiddenPeriod = true;
      return 'measure';
    }
    if (!scope.isSummary) return sources.includes('measure') ? 'measure' : this.roleOfStored(scope);
    // A function that is not known here may be an aggregate.
    return mayReturnSet(tokens) && !this.isGroupedBy(output, scope) ? 'measure' : 'group';
  }

  private isGroupedBy(output: Output, { outline, outputs }: Scope): boolean {
    const signatures = [signatureOf(output.tokens ?? []), String(outputs.indexOf(output) + 1)];
    const isIt = ({ name, tokens = [] }: Output) =>
      this.rows.template.naming.same(name, output.name) || signatures.includes(signatureOf(tokens));
    return outline.distinct === 'rows' || outline.groups.some(isIt);
  }
}

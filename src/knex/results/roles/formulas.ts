import type { DeclaredField, Site } from '../../../contract/site.js';
import { Marker } from '../../../placeholders/marker.js';
import { isScalarFunction } from '../../../sql/expressions.js';
import { COMPARISONS, OPERATORS } from '../../../sql/keywords.js';
import { columnsIn, isStar, keywordArgumentOf, plainName, type QualifiedName } from '../../../sql/names.js';
import { partitionOf } from '../../../sql/select.js';
import { branchesOf, callOf, subexpressionsOf, type Call } from '../../../sql/subexpressions.js';
import { timePartOf } from '../../../sql/time-parts.js';
import { bindingsIn, inside, signatureOf, unbracket, wordsOf } from '../../../sql/tokens.js';
import { ownTokensOf, tokensOfColumn } from '../../model/expressions.js';
import { outputsOf, someSelectWithin, sourcesOf, type IsShown } from '../../model/lineage.js';
import { outlineOfSubquery, type Outline } from '../../model/outline.js';
import type { Output } from '../../model/outputs.js';
import { isSiteOf, Scope } from '../../model/scope.js';
import type { DeclaredPeriod } from '../../model/template.js';
import { rowConditionsOf } from '../../model/written-conditions.js';
import type { Snapshot } from '../../snapshot/snapshot.js';
import { exactSignatureOf, markerAt, type SqlToken, type SqlTokens } from '../../snapshot/tokens.js';
import type { Binding } from '../../tree/pieces.js';
import { fieldsIn } from '../aggregate-filters.js';
import { chosenOptionOf } from '../chosen-options.js';
import { ResultSet } from '../result-set.js';
import { formulaOfColumn, isKnownToBeSelected } from './column-formulas.js';
import type { FormulaMaker } from './formula-maker.js';
import { FormulaPool } from './formula-pool.js';
import { formulasIn, type Formula } from './formula.js';
import { groupKeysOf, rowKeysOf } from './row-keys.js';

/** Functions whose value does not show their arguments. */
const DIFFERENCES = wordsOf('datediff timestampdiff timediff period_diff age exists');
const PICKING = wordsOf('min max any_value');

const hidesInputs = ({ key }: SqlToken) => key === '-' || COMPARISONS.has(key) || OPERATORS.has(key);

/** The text of an argument that is one word or one constant. */
function wordOf([token, ...others]: SqlTokens): string | undefined {
  if (!token || others.length > 0) return undefined;
  if (token.kind === 'binding')
    return typeof token.binding.node === 'object' ? undefined : String(token.binding.node);
  return token.kind === 'string' ? token.text.slice(1, -1) : token.text;
}

/** Makes the formulas of one request's query from the lineage of its columns. */
export class Formulas implements FormulaMaker {
  readonly pool = new FormulaPool();
  readonly isShown: IsShown = (output) => this.rows.shows(output);

  private readonly byOutput = new Map<string, Formula>();

  /** `movedFields` are those that a comparison gives other values. */
  constructor(
    readonly rows: ResultSet,
    readonly movedFields: readonly DeclaredField[],
  ) {}

  /** A column of a SELECT's FROM. */
  ofColumn(scope: Scope, name: QualifiedName): Formula {
    return formulaOfColumn(scope, name, this);
  }

  /** The result columns of all the arms of a SELECT. */
  ofResults({ arms }: Scope): Formula[] {
    return arms.flatMap((arm) =>
      arm ? outputsOf(arm, this.isShown).map((output) => this.ofOutput(arm, output)) : [],
    );
  }

  ofOutput(scope: Scope, output: Output): Formula {
    if (output.column) return this.ofColumn(scope, output.column);
    // In a chain of CTEs, many paths lead to one expression.
    const key = `${this.pool.idOf(scope)} ${this.pool.idOf(output)}`;
    const formula =
      this.byOutput.get(key) ??
      (output.tokens
        ? this.of(scope, output.tokens)
        : this.pool.aggregate(scope, key, {
            inputs: [],
            keys: () => rowKeysOf(scope, this),
            picksValue: false,
          }));
    this.byOutput.set(key, formula);
    return formula;
  }

  of(scope: Scope, expression: SqlTokens): Formula {
    const tokens = unbracket(expression);
    const name = plainName(tokens);
    if (name) return isStar(name) ? this.pool.constant('*') : this.ofColumn(scope, name);
    const marker = tokens.length === 1 ? markerAt(tokens[0]) : undefined;
    if (marker) return this.ofMarker(scope, marker);
    const subquery = outlineOfSubquery(tokens, scope.context);
    if (subquery) return this.ofSubquery(scope, subquery);
    const all = (parts: readonly SqlTokens[]) => parts.map((part) => this.of(scope, part));
    const branches = branchesOf(tokens);
    if (branches)
      return this.pool.functionOf(
        'case',
        all([...branches.conditions, ...branches.results]),
        all(branches.results),
      );
    const call = callOf(tokens);
    if (call) return this.ofCall(scope, call, tokens);
    const { subexpressions, rest } = subexpressionsOf(tokens);
    const [whole] = subexpressions.filter(({ length }) => length === tokens.length);
    // A bound value, or a list in square brackets.
    if (whole)
      return this.pool.functionOf(
        exactSignatureOf(tokens),
        columnsIn(tokens).map((one) => this.ofColumn(scope, one)),
      );
    const inputs = all(subexpressions);
    return this.pool.functionOf(signatureOf(rest), inputs, rest.some(hidesInputs) ? [] : inputs);
  }

  /** The conditions that an operand stands for. `fields()` tests each of its columns alone, and compares none with another. */
  conditionsOf(scope: Scope, operand: SqlTokens): readonly Formula[] {
    const [first, ...others] = unbracket(operand);
    const formula = this.of(scope, operand);
    return markerAt(first) && others.length === 0 ? formula.inputs : [formula];
  }

  /** Whether a SELECT, or one within it, has a site that a comparison moves. */
  isMoved(scope: Scope): boolean {
    const sites = this.rows.template.contract.sites.filter((site) => this.movesSite(site));
    return someSelectWithin(scope, (arm) => sites.some((site) => isSiteOf(site, arm)));
  }

  private movesSite({ fields }: Site): boolean {
    return fields.some((field) => this.movedFields.includes(field));
  }

  /** One `period()` may stand in several SELECTs. */
  private periodAt({ outline }: Scope, marker: Marker | undefined): DeclaredPeriod | undefined {
    const periods = this.rows.template.periods.filter((one) => one.marker === marker);
    return periods.find(({ scope }) => scope.outline.id === outline.id) ?? periods[0];
  }

  private ofMarker(scope: Scope, marker: Marker): Formula {
    const { template, executor } = this.rows;
    const option = chosenOptionOf(marker, this.rows);
    if (option) return this.of(scope, option);
    const period = this.periodAt(scope, marker);
    if (period) {
      const inputs = [this.of(scope, tokensOfColumn(period.column) ?? [])];
      return this.pool.unique(['period', period.node.unit, ...inputs], { kind: 'period', period, inputs });
    }
    const sites = template.contract.sites.filter((site) => site.marker === marker && isSiteOf(site, scope));
    const moved = this.pool.moved(marker.name);
    const tested = sites.flatMap((site) =>
      marker.is('value') ? [] : fieldsIn(executor.request.bySite[site.index]),
    );
    const isMoved = (field: DeclaredField) => this.movedFields.includes(field);
    const tests = tested.map((field) =>
      this.pool.functionOf(
        'test',
        [this.of(scope, ownTokensOf(field)), ...(isMoved(field) ? [moved] : [])],
        [],
      ),
    );
    const isMovedItself = !tested.some(isMoved) && sites.some((site) => this.movesSite(site));
    return this.pool.functionOf(`:${marker.name}`, isMovedItself ? [...tests, moved] : tests, []);
  }

  private ofCall(
    scope: Scope,
    { name, args, isAggregate, window }: Call<Binding<Snapshot>>,
    tokens: SqlTokens,
  ): Formula {
    const keyword = keywordArgumentOf(name, inside(tokens[1]) ?? []);
    const isType = (arg: SqlTokens, i: number) =>
      (name === 'cast' && i > 0) || (keyword && arg[0] === keyword);
    const inputs = args.map((arg, i) =>
      isType(arg, i) ? this.pool.constant(signatureOf(arg)) : this.of(scope, arg),
    );
    const [first = this.pool.constant('')] = inputs;
    if (isAggregate || window) {
      const keys = () => {
        const partition = window && partitionOf(window);
        if (partition) return partition.map((item) => this.of(scope, item));
        return window ? rowKeysOf(scope, this) : (groupKeysOf(scope, this) ?? []);
      };
      return this.pool.aggregate(scope, exactSignatureOf(tokens), {
        inputs,
        keys,
        picksValue: PICKING.has(name),
      });
    }
    if (name === 'coalesce' || name === 'ifnull')
      return this.pool.unique(['coalesce', ...inputs], { kind: 'coalesce', inputs });
    const [part, at] = timePartOf(name, args.map(wordOf));
    if (part)
      return this.pool.unique([name, ...inputs], {
        kind: 'timePart',
        part,
        inputs: inputs.slice(at, at + 1),
      });
    if (name === 'cast') return first;
    const shownInputs = DIFFERENCES.has(name) ? [] : inputs;
    const isUnknown = !isScalarFunction(name) && !DIFFERENCES.has(name);
    return this.pool.unique([name, ...inputs], { kind: 'function', inputs, shownInputs, isUnknown });
  }

  /** One that only looks a value up is a function of the outer columns that it mentions. */
  private ofSubquery(outer: Scope, outline: Outline): Formula {
    const scope = outer.inner(outline);
    const isOuter = (name: QualifiedName) => {
      if (name.length > 1) return scope.tablesNamed(name.at(-2)).length === 0;
      const isNamedIn = (one: Scope) =>
        sourcesOf(one, name, this.isShown).some(({ candidates }) =>
          candidates.some(([arm]) => isKnownToBeSelected(arm, this)),
        );
      return !isNamedIn(scope) && (isNamedIn(outer) || this.pool.findStored(outer, name) !== undefined);
    };
    const outerPartsOf = (tokens: SqlTokens): Formula[] =>
      subexpressionsOf(tokens).subexpressions.flatMap((part) => {
        const ofPeriods = bindingsIn(part).map(
          (token) => tokensOfColumn(this.periodAt(scope, markerAt(token))?.column) ?? [],
        );
        const columns = [part, ...ofPeriods].flatMap(columnsIn);
        if (columns.length > 0 && columns.every(isOuter)) return this.of(outer, part);
        return part.flatMap((token) =>
          token.kind === 'brackets' && columns.length > 0 ? outerPartsOf(token.tokens) : [],
        );
      });
    const inputs = rowConditionsOf(outline).flatMap(outerPartsOf);
    const results = this.ofResults(scope);
    const hasPeriod = (arm: Scope) =>
      this.rows.template.periods.some((one) => one.scope.outline.id === arm.outline.id);
    const sumsUp =
      results.flatMap(formulasIn).some(({ kind }) => kind === 'aggregate') ||
      this.isMoved(scope) ||
      someSelectWithin(scope, hasPeriod);
    const signature = [outer, outline.id];
    if (!sumsUp) return this.pool.unique(signature, { kind: 'function', inputs, shownInputs: [] });
    // `(select min(:month) from …)` is a period, as `min(:month)` is.
    const picksValue = results.length === 1;
    return this.pool.unique(signature, {
      kind: 'aggregate',
      scope,
      inputs: results,
      keys: () => inputs,
      picksValue,
    });
  }
}

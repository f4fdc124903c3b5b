import { TemplateError } from '../../errors.js';
import { isNonEmpty } from '../../non-empty.js';
import type { ParsedRequest } from '../../request/parsed-request.js';
import { isSubquery } from '../../sql/clauses.js';
import {
  hasQuotient,
  isAggregate,
  isCountSumOrAverage,
  resultTypeOf,
  withoutAggregates,
} from '../../sql/expressions.js';
import { boundPart, columnsIn } from '../../sql/names.js';
import { unbracket } from '../../sql/tokens.js';
import { toNumberIfExact } from '../../values/number.js';
import { fillPieces } from '../fill/print-column.js';
import type { Row } from '../run/executor.js';
import { soleQuery, type SqlTokens } from '../snapshot/tokens.js';
import { subjectsIn, withoutAggregateFilters } from './aggregate-filters.js';
import { withChosenOptions } from './chosen-options.js';
import { OWN, ResultSet } from './result-set.js';
import { aliased } from './select/select.js';

// A result column's own aggregate over all the rows, with no grouping.

/** Returns `undefined` if this request has left the column out. */
function expressionOfColumn(rows: ResultSet, text: string): SqlTokens | undefined {
  const { layout } = rows;
  const fail = (problem: string) => new TemplateError(`totals() cannot find the overall ${text}: ${problem}`);
  const named = layout.scope.resultsNamed(boundPart(text));
  const shown = named.findLast((output) => rows.shows(output));
  if (layout.scope.isUnion) throw fail('the query is a union. Group its rows in an outer query');
  if (named.length === 0) throw fail('the outermost query has no aggregate of that name');
  if (!shown) return undefined;
  const tokens = shown.tokens && withChosenOptions(shown.tokens, rows);
  if (!shown.tokens || !tokens || !isAggregate(tokens))
    throw fail('it is not an aggregate of the outermost query');
  const outside = withoutAggregates(tokens);
  if (columnsIn(outside).length > 0 || holdsSubquery(outside))
    throw fail(
      'it has a column or a subquery outside its aggregates, which has no one value for all the rows',
    );
  return shown.tokens;
}

const holdsSubquery = (tokens: SqlTokens): boolean =>
  tokens.some((token) =>
    token.kind === 'brackets'
      ? isSubquery(token.tokens) || holdsSubquery(token.tokens)
      : soleQuery([token]) !== undefined,
  );

/** As in `totals()`, a sum that a number cannot hold stays text, and a quotient is a number. */
function toOverall(value: unknown, tokens: SqlTokens): unknown {
  if (value === null || (resultTypeOf(tokens) !== 'number' && !isCountSumOrAverage(tokens))) return value;
  return hasQuotient(tokens) && typeof value === 'string' && !Number.isNaN(Number(value))
    ? Number(value)
    : toNumberIfExact(value);
}

const outermostHaving = ({ template, layout }: ResultSet) =>
  template.conditionLists.filter(
    ({ scope, clause }) => clause === 'having' && scope.outline.id === layout.scope.outline.id,
  );

/** The request for an overall total. Its HAVING keeps only what the server says about the groups' columns. */
export const forOverall = (request: ParsedRequest, rows: ResultSet) =>
  withoutAggregateFilters(request, rows, { lists: outermostHaving(rows), isUnwanted: () => true });

/** With no groups, what is left of HAVING has to stand in WHERE. */
function checkHaving(rows: ResultSet, name: string): void {
  const subjects = subjectsIn(outermostHaving(rows), rows);
  const problem =
    subjects.includes('aggregate') || subjects.includes('mixed')
      ? 'cannot be parted from an aggregate'
      : subjects.includes('alias') && 'names an alias';
  if (problem)
    throw new TemplateError(
      `totals() cannot find the overall ${name}: HAVING has a fixed or required condition on a group that ${problem}. Put that condition in WHERE`,
    );
}

/** `rows` are those of a request from `forOverall`. */
export async function fetchOverall(rows: ResultSet, names: readonly string[]): Promise<Row> {
  const wanted = names.flatMap((name) => {
    const tokens = expressionOfColumn(rows, name);
    return tokens ? [{ name, tokens }] : [];
  });
  if (!isNonEmpty(wanted)) return {};
  checkHaving(rows, wanted[0].name);
  const fetched = await rows.executor.fetch({
    key: ['overall', names],
    build(filler) {
      const columns = wanted.map(({ tokens }, i) =>
        aliased(fillPieces(rows.layout.analyseResult(tokens), filler), OWN + i, filler),
      );
      return rows.select(filler).change({ drops: 'columns and groups', columns });
    },
  });
  return Object.fromEntries(
    wanted.map(({ name, tokens }, i) => [
      name,
      toOverall(fetched.rows[0]?.[OWN + i] ?? null, unbracket(withChosenOptions(tokens, rows))),
    ]),
  );
}

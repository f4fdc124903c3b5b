import type { DeclaredField } from '../../contract/site.js';
import { TemplateError } from '../../errors.js';
import { Marker, type PeriodMark } from '../../placeholders/marker.js';
import { splitAlias } from '../../sql/names.js';
import { splitSortTerm } from '../../sql/sort-term.js';
import { trimStart, unbracket } from '../../sql/tokens.js';
import type { Snapshot } from '../snapshot/snapshot.js';
import { snapshot } from '../snapshot/take.js';
import { markerAt, tokensOf, type SqlTokens } from '../snapshot/tokens.js';
import { sqlColumns } from '../tree/node-tools.js';
import type { SqlColumn } from '../tree/nodes.js';
import type { OutlineContext } from './outputs.js';

/** An expression less its alias, from any of the ways in which Knex can be given one. */
export function expressionOf(part: Snapshot, { dialect }: OutlineContext): SqlTokens {
  const tokens = tokensOf(part, dialect);
  const { direction, nulls } = splitSortTerm(tokens);
  if (direction ?? nulls)
    throw new TemplateError(
      `An expression ends with ${direction ?? `nulls ${nulls}`}, where a sort is not allowed. Only orderByRaw(), and a choice() that is only in ORDER BY, take a direction in raw SQL`,
    );
  return splitAlias(tokens)[0];
}

/** An option's expression, less any alias of its own: its key is its name. */
export const optionTokens = (option: unknown, context: OutlineContext) =>
  trimStart(expressionOf(snapshot(option, context.client), context));

/** The period that some tokens consist of. */
export function solePeriod(tokens: SqlTokens | undefined): Marker<PeriodMark> | undefined {
  const [token, ...others] = unbracket(tokens ?? []);
  const marker = others.length === 0 ? markerAt(token) : undefined;
  return marker?.is('period') ? marker : undefined;
}

export const tokensOfColumn = (column: SqlColumn | undefined) => column?.tokens as SqlTokens | undefined;

/** The expression of a field. One that is reached through a relation has none in the query itself. */
export const ownTokensOf = (field: DeclaredField): SqlTokens =>
  (field.path === undefined && tokensOfColumn(sqlColumns.find(field))) || [];

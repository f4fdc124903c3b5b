import type { AnalysedTemplate } from '../analyse/index.js';
import type { Executor } from '../executor.js';
import { fillOrdering, isTerm, type SortTerm } from '../fill/fill-order.js';
import { ground } from '../fill/index.js';
import { clausesOf, type Builder } from '../internals/builder.js';
import type { Ordering } from '../ordering-nodes.js';
import { isDirect } from '../results/pages/keyset-query.js';
import { noteKeyset, type KeysetNote } from '../results/pages/keyset.js';
import { sourceOf } from './source.js';
import { TotalGuess } from './total-guess.js';

/** A sort, as a cursor knows it. */
export type CursorSort = Pick<SortTerm, 'label' | 'descending' | 'nulls'>;

/** What holds for every page of one shape. */
export interface PagingNote {
  readonly limit: number;
  readonly offset: number;
  /** The whole order, if the template has a key. */
  readonly sorts: readonly CursorSort[] | undefined;
  readonly keyset: KeysetNote | undefined;
  readonly objection: string | undefined;
  readonly canCountInPage: boolean;
  readonly guess: TotalGuess;
}

function objectionTo(
  terms: readonly SortTerm[],
  ordering: Ordering | undefined,
  template: AnalysedTemplate,
): string | undefined {
  const { layout, state } = template;
  const unselected = terms.find(({ column }) => !column.isSelected);
  if (layout!.distinct === 'rows' && !layout!.isUnion && (unselected || ordering?.hasUnselected)) {
    return `cannot sort a DISTINCT query by ${unselected?.label || 'something'} that it does not select. Select it, or use GROUP BY`;
  }
  const nestsTables = state.options?.some((options) => (options as { nestTables?: unknown }).nestTables);
  return nestsTables && ordering?.key.length && !isDirect(template)
    ? 'cannot keep nestTables in a query with a key that groups, unites or is DISTINCT'
    : undefined;
}

export const orderingOf = ({ root, rawSelect }: AnalysedTemplate) =>
  root.kind === 'query' ? root.ordering : rawSelect?.ordering;

export const hasKey = (template: AnalysedTemplate) => Boolean(orderingOf(template)?.key.length);

/** A window function cannot stand beside FOR UPDATE, and would not see the rows that a function adds. */
function takesWindow(executor: Executor): boolean {
  const { template } = executor;
  if (!template.dialect.countsInPage || !isDirect(template) || !template.layout!.isPlain) return false;
  return clausesOf(ground(executor.filler()) as Builder).single.lock === undefined;
}

export function notePaging(executor: Executor): PagingNote {
  const { template } = executor;
  const filler = executor.filler();
  const bounds = sourceOf(filler).bounds();
  const ordering = orderingOf(template);
  const terms = ordering ? fillOrdering(ordering, filler.aside()).filter(isTerm) : [];
  const isKeyed = hasKey(template);
  return {
    ...bounds,
    sorts: isKeyed ? terms.map(({ label, descending, nulls }) => ({ label, descending, nulls })) : undefined,
    keyset: isKeyed ? noteKeyset(terms, template) : undefined,
    objection: objectionTo(terms, ordering, template),
    canCountInPage: isKeyed && takesWindow(executor),
    guess: new TotalGuess(),
  };
}

import type { Field } from '../../../conditions/field.js';
import { RELEVANCE } from '../../../contract/search/declare.js';
import { flagsOf } from '../../../contract/site.js';
import { TemplateError } from '../../../errors.js';
import type { ChoiceMark, Marker, SearchMark } from '../../../placeholders/marker.js';
import { isStar, plainName } from '../../../sql/names.js';
import { splitSortTerm, type SortWords } from '../../../sql/sort-term.js';
import { splitAtCommas, trimStart } from '../../../sql/tokens.js';
import { rawSort } from '../../building/statements.js';
import { expressionOf } from '../../model/expressions.js';
import { originOfColumn } from '../../model/origins.js';
import type { Output } from '../../model/outputs.js';
import { isRawSql, type ClauseSnapshot, type Snapshot } from '../../snapshot/snapshot.js';
import { markerAt, tokenisePieces, tokensOf, type SqlToken, type SqlTokens } from '../../snapshot/tokens.js';
import { guard, props, sqlColumns, sqlNode } from '../../tree/node-tools.js';
import type { FixedSort, Node, Ordering, SortItem, SortOffer, SqlColumn } from '../../tree/nodes.js';
import type { Guards } from '../../tree/ordering.js';
import { identifier, is } from '../../tree/pieces.js';
import type { Context } from '../context.js';
import { isSelected, resolveTokens, selecting } from '../names/columns.js';
import { scoreOf } from '../names/full-text.js';
import { siteContextOf } from '../names/site-context.js';
import { callbackOf } from '../optional.js';
import { repeatsValue } from './repeated-values.js';
import { expandSortChoice, offerOptions } from './sort-choices.js';

function word<Word extends string>(given: Snapshot, ...words: Word[]): Word | undefined {
  return words.find((one) => typeof given === 'string' && given.toLowerCase() === one);
}

/** The `fields` or the full-text search that is a whole term of a raw ORDER BY. Any other placeholder there stays a condition. */
function sortsAt(term: SqlTokens): Marker | undefined {
  const [token, ...others] = splitSortTerm(term).expression;
  const marker = others.length === 0 ? markerAt(token) : undefined;
  return marker?.is('fields') || (marker?.is('search') && marker.mark.fullText) ? marker : undefined;
}

export const holdsSorts = (terms: SqlTokens) => splitAtCommas(terms).some(sortsAt);

/** Knex would print a sort by a column that has been left out, and would bind a selected `value()` a second time. */
function needsOwnPrinting(term: SqlTokens, context: Context): boolean {
  const { expression } = splitSortTerm(term);
  if (repeatsValue(expression, context) && selecting(expression, context)) return true;
  const name = plainName(expression);
  if (!name) return false;
  const { outputs, outline } = context.scope;
  const isSwitched = ({ shownIf, name: own }: Output) =>
    shownIf !== undefined && context.naming.same(own, name.at(-1));
  return (
    [...outputs, ...outline.groups].some(isSwitched) ||
    originOfColumn(context.scope, name).onlyIf !== undefined
  );
}

/** `order by 2` means the second result column. */
function atPosition({ text }: SqlToken, { scope, dialect }: Context): SqlTokens {
  const outputs = scope.outputs;
  const { name, tokens } = outputs[Number(text) - 1] ?? {};
  if (!tokens || outputs.some(({ conditional, column }) => conditional || isStar(column))) {
    throw new TemplateError(`ORDER BY ${text} cannot be followed by a key. Sort by the column's name`);
  }
  return name && scope.output(name)?.tokens === tokens ? tokensOf(name.text, dialect) : tokens;
}

function fixedSort(expression: SqlTokens, words: SortWords, context: Context): FixedSort {
  const [first, ...others] = expression;
  const isPosition = first?.kind === 'number' && others.length === 0 && context.clause === 'order';
  const { column } = resolveTokens(isPosition ? atPosition(first, context) : expression, context);
  const [flag] = flagsOf(column.onlyIf);
  // Without the flag the name may be a table's column, so the sort cannot just be dropped.
  if (flag && !context.declarations.isAlwaysOn(flag))
    throw new TemplateError(
      `The query sorts by something that only flag('${flag.name}') adds. Put that sort into the flag's callback`,
    );
  return { column, direction: words.direction, nulls: words.nulls };
}

/** Knex pastes a raw direction in, and a window's direction even when it is text. */
function wordsOfSort({ direction, nulls }: ClauseSnapshot['props'], { dialect, clause }: Context): SortWords {
  const isPasted = isRawSql(direction) || (clause === 'window' && typeof direction === 'string');
  const pieces = [typeof direction === 'string' ? direction : identifier(direction)];
  const pasted = isPasted ? splitSortTerm(tokenisePieces(pieces, dialect).tokens) : undefined;
  if (pasted?.expression.length)
    throw new TemplateError(
      'A sort has a direction that is not asc or desc, with or without nulls first or last',
    );
  return {
    direction: pasted?.direction ?? word(direction, 'asc', 'desc'),
    nulls: pasted?.nulls ?? word(nulls, 'first', 'last'),
  };
}

const rawSortOf = (term: SqlTokens, context: Context) =>
  props(rawSort(sqlNode(...context.analyseTokens(trimStart(term)))));

/** Collects the statements of one ORDER BY. */
export class OrderByAnalyser {
  private items: SortItem[] = [];
  private readonly offers = new Map<string, SortOffer>();
  /** The scores of its search boxes, each of which breaks the ties of the one before. */
  private readonly scores: FixedSort[] = [];
  private hasUnselected = false;

  /** With `splitsFixedSorts`, fixed sorts are taken apart and printed here, as a cursor needs each of their columns. */
  constructor(private readonly splitsFixedSorts: boolean) {}

  add(statement: ClauseSnapshot, context: Context, guards: Guards, besidePlaceholders = false): void {
    const { type, value, direction, nulls } = statement.props;
    if (is(direction, 'marker'))
      throw direction.marker.error('cannot be a direction. The sort that is asked for has one');
    if (is(value, 'marker'))
      return this.offer(value.marker, wordsOfSort(statement.props, context), context, guards);
    const tokens = tokensOf(value, context.dialect);
    const isOwnTerm = (term: SqlTokens) => needsOwnPrinting(term, context) || expandSortChoice(term, context);
    const isSplit = () =>
      this.splitsFixedSorts || holdsSorts(tokens) || splitAtCommas(tokens).some(isOwnTerm);
    if (type === 'orderByRaw' && isSplit()) return this.addTerms(tokens, context, guards);
    // On SQLite and MySQL, Knex's `nulls` sorts by nullness alone.
    if (this.splitsFixedSorts || (nulls && besidePlaceholders) || needsOwnPrinting(tokens, context)) {
      const sort = fixedSort(expressionOf(value, context), wordsOfSort(statement.props, context), context);
      this.items.push({ kind: 'fixed', sort, guards });
    } else {
      this.addStatement(context.analyse(statement), tokens, context, guards);
    }
  }

  /** The terms of an ORDER BY that is raw SQL: `a desc, ?, lower(b)`. */
  addTerms(terms: SqlTokens, context: Context, guards: Guards): void {
    for (const term of splitAtCommas(terms).filter(({ length }) => length > 0)) {
      const marker = sortsAt(term);
      const { expression, ...words } = splitSortTerm(term);
      const expanded = expandSortChoice(term, context);
      if (marker) this.offer(marker, words, context, guards);
      else if (expanded) this.addChosen(expanded.marker, expanded.terms, context, guards);
      else if (this.splitsFixedSorts || needsOwnPrinting(term, context))
        this.items.push({ kind: 'fixed', sort: fixedSort(expression, words, context), guards });
      else this.addStatement(rawSortOf(term, context), term, context, guards);
    }
  }

  finish(key: readonly SqlColumn[] = [], leftovers?: Ordering['leftovers']): Ordering {
    if (leftovers) this.holdPlace();
    if (this.scores.length > 0 && !this.offers.has(RELEVANCE))
      this.offers.set(RELEVANCE, { terms: this.scores, aggregate: undefined });
    return { items: this.items, offers: this.offers, key, hasUnselected: this.hasUnselected, leftovers };
  }

  private addStatement(node: Node, terms: SqlTokens, context: Context, guards: Guards): void {
    const isDistinct = context.scope.outline.distinct === 'rows' && guards.length === 0;
    this.hasUnselected ||=
      isDistinct &&
      !splitAtCommas(terms).every((term) => isSelected(splitSortTerm(term).expression, context));
    this.items.push({ kind: 'statement', node: guard(node, guards) });
  }

  private addChosen(
    marker: Marker<ChoiceMark>,
    terms: readonly SqlTokens[],
    context: Context,
    guards: Guards,
  ): void {
    const required = !context.conditional;
    const site = context.declarations.choice(marker, { ...siteContextOf(context), required }).index;
    const outer = this.items;
    const options = terms.map((term) => {
      this.items = [];
      this.addTerms(term, context, []);
      return this.items;
    });
    this.items = [...outer, { kind: 'chosen', site, options, guards }];
  }

  private holdPlace(): void {
    if (!this.items.some(({ kind }) => kind === 'requested')) this.items.push({ kind: 'requested' });
  }

  private offerRelevance(box: Marker<SearchMark>, context: Context): void {
    const score = scoreOf(box, context);
    context.declarations.relevance(box, siteContextOf(context), score);
    this.scores.push({ column: score.column, direction: 'desc', nulls: undefined });
  }

  private offer(marker: Marker, usual: SortWords, context: Context, guards: Guards): void {
    const flag = callbackOf(guards, context);
    if (flag)
      throw marker.error(
        `is a sort within flag('${flag.name}'). Put it outside the flag. It can still sort by a column that the flag adds`,
      );
    this.holdPlace();
    if (marker.is('search')) return this.offerRelevance(marker, context);
    const offerOf = (field: Field): [string, SortOffer] => [
      field.name,
      { terms: [{ column: sqlColumns.of(field), ...usual }], aggregate: field.aggregate },
    ];
    const offers = marker.is('choice')
      ? offerOptions(marker, usual, context)
      : context.declarations.sort(marker, siteContextOf(context)).fields.map(offerOf);
    for (const [name, offer] of offers) if (!this.offers.has(name)) this.offers.set(name, offer);
  }
}

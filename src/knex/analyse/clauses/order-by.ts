import { TemplateError } from '../../../errors.js';
import type { Marker } from '../../../placeholders/marker.js';
import { is } from '../../node-tools.js';
import type { FixedSort, Node, Ordering, Piece, Props, SortItem, SortOffer, SqlColumn } from '../../nodes.js';
import { guard } from '../context.js';
import type { Context } from '../context.js';
import { resolvePieces, siteContextOf } from '../names/columns.js';
import { expressionOf } from '../names/outputs.js';
import { cutEnd, piecesOf, sketchOf, splitAtCommas } from '../names/raw-text.js';
import type { Guards } from '../optional.js';

const ENDING = /(?:(?:^|\s)(asc|desc))?(?:(?:^|\s+)nulls\s+(first|last))?$/i;

function word<Word extends string>(given: Node, ...words: Word[]): Word | undefined {
  return words.find((one) => typeof given === 'string' && given.toLowerCase() === one);
}

function fixedSort(pieces: readonly Piece[], direction: Node, nulls: Node, context: Context): FixedSort {
  const position = /^\d+$/.exec(sketchOf(pieces));
  const output = position && context.scope?.outputs[Number(position[0]) - 1];
  if (
    position &&
    (!output?.pieces || context.scope?.outputs.some((one) => one.conditional || one.column?.endsWith('*')))
  ) {
    throw new TemplateError(`ORDER BY ${position[0]} cannot be followed by a key. Sort by the column's name`);
  }
  const { column } = resolvePieces(
    output ? (output.name ? expressionOf(output.name)[0] : output.pieces!) : pieces,
    context,
  );
  return { column, direction: word(direction, 'asc', 'desc'), nulls: word(nulls, 'first', 'last') };
}

function fixedSorts({ props: { type, value, direction, nulls } }: Props, context: Context): FixedSort[] {
  if (type !== 'orderByRaw' || !is(value, 'raw')) {
    const written = is(direction, 'raw') ? ENDING.exec(sketchOf(piecesOf(direction))) : null;
    return [fixedSort(expressionOf(value)[0], written?.[1] ?? direction, written?.[2] ?? nulls, context)];
  }
  return splitAtCommas(piecesOf(value)).map((item) => {
    const [pieces, ending] = cutEnd(item, ENDING);
    return fixedSort(pieces, ending?.[1], ending?.[2], context);
  });
}

/** Collects the statements of one ORDER BY. */
export class OrderByAnalyser {
  private readonly items: SortItem[] = [];
  private readonly offers = new Map<string, SortOffer>();

  /** With `dissects`, fixed sorts are taken apart and printed here, as a cursor needs each of their columns. */
  constructor(private readonly dissects: boolean) {}

  add(statement: Props, context: Context, guards: Guards, besidePlaceholders = false): void {
    const { value, direction, nulls } = statement.props;
    if (is(direction, 'marker'))
      throw direction.marker.error('cannot be a direction. The sort that is asked for has one');
    if (is(value, 'marker')) return this.offer(value.marker, direction, nulls, context);
    // On SQLite and MySQL, Knex's `nulls` sorts by nullness alone.
    if (this.dissects || (nulls && besidePlaceholders)) {
      for (const sort of fixedSorts(statement, context)) this.items.push({ kind: 'fixed', sort, guards });
    } else {
      this.items.push({ kind: 'statement', node: guard(context.analyse(statement), guards) });
    }
  }

  finish(key: readonly SqlColumn[] = [], leftovers?: Ordering['leftovers']): Ordering {
    if (leftovers) this.holdPlace();
    return { items: this.items, offers: this.offers, key, leftovers };
  }

  private holdPlace(): void {
    if (!this.items.some(({ kind }) => kind === 'requested')) this.items.push({ kind: 'requested' });
  }

  private offer(marker: Marker, direction: Node, nulls: Node, context: Context): void {
    this.holdPlace();
    for (const { name, column, aggregate } of context.declarations.sort(marker, siteContextOf(context))
      .fields) {
      if (this.offers.has(name)) continue;
      const usual = { direction: word(direction, 'asc', 'desc'), nulls: word(nulls, 'first', 'last') };
      this.offers.set(name, { column: column as SqlColumn, aggregate, ...usual });
    }
  }
}

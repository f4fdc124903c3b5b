import type { Sql } from '../../building/sql.js';
import { Filler } from '../../fill/filler.js';
import { fillTemplate } from '../../fill/index.js';
import { copy, derive, withHavingInWhere } from '../../fill/reshape.js';
import { clausesOf, type Builder, type Statement } from '../../internals/builder.js';
import type { ResultLayout } from '../../model/layout.js';
import {
  addColumns,
  addSorts,
  droppedClauses,
  fromCommonTable,
  inRange,
  type Changes,
  type Nesting,
  type Select,
} from './select.js';

const isStarColumn = ({ grouping, value, type }: Statement) =>
  grouping === 'columns' && !type && Array.isArray(value) && value[0] === '*';

/** Writes out the `*` that a query selects, in a form that takes other columns beside it. */
export function selectAll(builder: Builder, sources: readonly Sql[], filler: Filler): Builder {
  const { starBesideColumns } = filler.dialect.grammar;
  const isQualified = sources.length === 1 || (sources.length > 1 && !starBesideColumns);
  const { statements } = clausesOf(builder);
  const star = statements.find(isStarColumn);
  if (star && isQualified && !starBesideColumns)
    statements[statements.indexOf(star)] = { ...star, value: (star.value as unknown[]).slice(1) };
  else if (
    statements.some(
      ({ grouping, value, distinctOn }) =>
        grouping === 'columns' && !distinctOn && (value as unknown[] | undefined)?.length !== 0,
    )
  )
    return builder;
  return addColumns(builder, isQualified ? sources.map((source) => [source, '.*']) : ['*'], filler);
}

function droppedBy(changes: Changes): string[] {
  const { drops, keepsOrder, keepsLimit, keepsLock } = changes;
  return [
    'as',
    ...(drops ? ['columns'] : []),
    ...droppedClauses(changes),
    ...(keepsOrder ? [] : ['order']),
    ...(keepsLimit ? [] : ['limit', 'offset']),
    ...(keepsLock ? [] : ['lock', 'waitMode']),
  ];
}

export class BuilderSelect implements Select {
  private readonly query: Builder;
  readonly isLimited: boolean;
  readonly isLocking: boolean;

  constructor(
    private readonly layout: ResultLayout,
    private readonly filler: Filler,
  ) {
    this.query = fillTemplate(filler) as Builder;
    const { limit, offset, lock } = clausesOf(this.query).single;
    this.isLocking = lock !== undefined;
    this.isLimited = (limit !== undefined && limit !== null) || Boolean(offset);
  }

  change(changes: Changes): Builder {
    const { filler, layout } = this;
    const { columns = [], sorts = [], range } = changes;
    const kept = copy(this.query, droppedBy(changes), { method: 'select' });
    const query = changes.drops === 'columns and groups' ? withHavingInWhere(kept) : kept;
    if (columns.length > 0)
      addColumns(changes.drops ? query : selectAll(query, layout.sources, filler), columns, filler);
    const { single } = clausesOf(query);
    if (single.offset && filler.dialect.paging.offsetNeedsLimit)
      single.limit ??= Number(filler.dialect.paging.noLimit);
    return inRange(addSorts(query, sorts, filler), range, filler);
  }

  nest(changes: Changes, nesting: Nesting = {}): Builder {
    const query = this.change(changes);
    const outer = derive(query, []);
    if (!nesting.names && !nesting.isMaterialized) return outer;
    return fromCommonTable(outer, copy(query, ['with'], { comments: [] }), nesting, this.filler);
  }
}

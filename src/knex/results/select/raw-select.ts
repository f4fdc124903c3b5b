import partition from 'lodash/partition.js';
import { Bound, Identifier, joinSql, sql, type Sql } from '../../building/sql.js';
import { printSorts } from '../../fill/fill-order.js';
import { Filler } from '../../fill/filler.js';
import { fillPieces } from '../../fill/print-column.js';
import { DERIVED } from '../../fill/reshape.js';
import { assemble, type Builder, type Query } from '../../internals/builder.js';
import { assembleRaw } from '../../internals/raw.js';
import type { AnalysedClause, RawSelect, ResultLayout } from '../../model/layout.js';
import type { RawNode } from '../../tree/nodes.js';
import { droppedClauses, fromCommonTable, type Changes, type Nesting, type Select } from './select.js';

export class RawSqlSelect implements Select {
  readonly isLimited: boolean;
  readonly isLocking: boolean;

  constructor(
    layout: ResultLayout,
    private readonly raw: RawSelect,
    private readonly filler: Filler,
  ) {
    this.isLimited = raw.limits.length > 0 || layout.scope.outline.hasTop;
    this.isLocking = raw.lock.length > 0;
  }

  change(changes: Changes): Query {
    const { filler } = this;
    return assembleRaw(
      (filler.template.root as RawNode).content,
      [filler.fragment(this.print(changes))],
      '?',
    );
  }

  nest(changes: Changes, nesting: Nesting = {}): Builder {
    return this.from(this.print(changes), nesting);
  }

  private from(printed: Sql, nesting: Nesting): Builder {
    const { filler } = this;
    const outer = assemble({ ...filler.template.state, method: 'select' }, { single: {}, statements: [] });
    if (nesting.names || nesting.isMaterialized)
      return fromCommonTable(outer, filler.fragment(printed), nesting, filler);
    return outer.from(
      filler
        .fragment(sql`(${printed})${filler.dialect.grammar.aliasKeyword}${new Identifier(DERIVED)}`)
        .asRaw(),
    );
  }

  private fill(clauses: readonly AnalysedClause[]): Sql {
    return clauses.map(({ pieces }) => fillPieces(pieces, this.filler));
  }

  private printBody(changes: Changes): Sql {
    const { columns = [], drops } = changes;
    const kept = this.raw.body.filter(({ keyword }) => !droppedClauses(changes).includes(keyword));
    const isJoined = drops === 'columns and groups' && kept.some(({ keyword }) => keyword === 'having');
    const [filters, others] = partition(
      kept,
      ({ keyword }) => isJoined && (keyword === 'where' || keyword === 'having'),
    );
    const printed = others.map((clause) => {
      if (clause.keyword !== 'select') return this.fill([clause]);
      return drops
        ? sql` select ${joinSql(columns, ', ')}`
        : joinSql([this.fill([clause]), ...columns], ', ');
    });
    const conditions = filters.map(({ condition = [] }) => ['(', fillPieces(condition, this.filler), ')']);
    return isJoined ? sql`${printed} where ${joinSql(conditions, ' and ')}` : printed;
  }

  private printLimits({ fetches }: Changes): Sql {
    const { dialect } = this.filler;
    const limits = this.raw.limits.filter(({ keyword }) => fetches === undefined || keyword !== 'fetch');
    const isOnlyOffset = limits.length === 1 && limits[0]?.keyword === 'offset';
    const count =
      fetches ?? (isOnlyOffset && dialect.paging.offsetNeedsLimit ? dialect.paging.noLimit : undefined);
    return [this.fill(limits), count === undefined ? '' : ` fetch first ${count} rows only`];
  }

  private print(changes: Changes): Sql {
    const { filler, raw } = this;
    const { dialect } = filler;
    const { keepsOrder, keepsLimit, keepsLock, range, sorts: more = [] } = changes;
    const own = keepsOrder && raw.ordering ? printSorts(raw.ordering, filler) : [];
    const sorts = [...own, ...more];
    if (sorts.length === 0 && dialect.sorting.needsOrder && (range || (keepsLimit && raw.limits.length > 0)))
      sorts.push(dialect.sorting.noOrder);

    return [
      this.printBody(changes),
      sorts.length > 0 ? sql` order by ${joinSql(sorts, ', ')}` : '',
      keepsLimit && raw.limits.length > 0 ? this.printLimits(changes) : '',
      range ? dialect.paging.limitClause(new Bound([range.limit]), new Bound([range.offset ?? 0])) : '',
      keepsLock ? this.fill(raw.lock) : '',
    ];
  }
}

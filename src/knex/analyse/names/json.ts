// Columns that are worked out from another: a value at a JSON path, the items of a list.
import { isNumeric, type NamedType } from '../../../conditions/field.js';
import { objectionTo } from '../../../conditions/operator-table.js';
import type { Objections } from '../../../contract/objections.js';
import type { ListItems } from '../../../contract/site-context.js';
import { TemplateError } from '../../../errors.js';
import type { FieldOptions } from '../../../placeholders/field-spec.js';
import { parsePath } from '../../../placeholders/json-path.js';
import type { ResultType } from '../../../sql/expressions.js';
import { inBrackets, type Token } from '../../../sql/tokens.js';
import { Identifier, type Sql } from '../../building/sql.js';
import type { Dialect } from '../../dialects/dialect.js';
import type { Origin } from '../../dialects/parts/values.js';
import { COMPUTED } from '../../model/origins.js';
import type { Piece, SqlColumn } from '../../tree/nodes.js';
import type { Context } from '../context.js';
import { withPieces, type Resolved } from './columns.js';

/** Stands for the column while a dialect writes SQL around it. */
const HOLE = new Identifier(undefined);

/** The dialects write `Sql`, and a column that may hold placeholders is `Piece`s until it is filled. */
export function around({ pieces }: Pick<SqlColumn, 'pieces'>, write: (column: Sql) => Sql): Piece[] {
  const flatten = (sql: Sql): readonly Piece[] => {
    if (sql === HOLE) return pieces;
    return typeof sql === 'string' ? [sql] : (sql as readonly Sql[]).flatMap(flatten);
  };
  return [...flatten(write(HOLE))];
}

/** A column that is an expression of the library's own. */
export function computedColumn(pieces: readonly Piece[], origin: Partial<Origin> = {}): Resolved {
  const unnamed = { name: undefined, label: '', path: undefined, result: undefined, isSelected: false };
  const column = withPieces({ ...COMPUTED, ...origin, ...unnamed }, pieces);
  return { column, numeric: column.numeric };
}

export const COUNT = { numeric: true, yields: 'number' } as const;

function typeIn({ type }: FieldOptions): NamedType {
  if (!Array.isArray(type)) return type as NamedType;
  return typeof type[0] === 'number' ? 'number' : 'string';
}

const yieldIn = (options: FieldOptions): ResultType =>
  isNumeric({ type: typeIn(options) }) ? 'number' : undefined;

export function atPath(
  resolved: Resolved,
  options: FieldOptions | undefined,
  { dialect: { json } }: Context,
): Resolved {
  const path = parsePath(options?.path);
  if (!options || !path || !json) return resolved;
  const pieces = around(resolved.column, (column) => json.value(column, path, typeIn(options)));
  const value = computedColumn(pieces, { yields: yieldIn(options) });
  const { isSelected, tokens = [] } = resolved.column;
  const step: Token = { kind: 'string', before: '', text: JSON.stringify(path), key: '' };
  return { ...value, column: { ...value.column, isSelected, tokens: [inBrackets(tokens), step] } };
}

export function listOf(
  { column }: Resolved,
  options: FieldOptions,
  { dialect }: Context,
): ListItems<SqlColumn> {
  const access = options.list === 'json' ? dialect.json : dialect.array;
  if (!access)
    throw new TemplateError(`A field has list: '${options.list}', which this database cannot express`);
  const path = parsePath(options.path) ?? [];
  const rows = computedColumn([]);
  const item = around({ pieces: [] }, () => access.item(typeIn(options)));
  const length = around(column, (sql) => access.length(sql, path));
  return {
    rows: { ...rows, column: { ...rows.column, rows: { subqueries: [], list: { access, column, path } } } },
    item: computedColumn(item, { yields: options.list === 'json' ? yieldIn(options) : undefined }),
    count: computedColumn(length, COUNT),
  };
}

export const NO_FULL_TEXT = 'has the option fullText, which needs SQLite, PostgreSQL, MariaDB or MySQL';

/** What a database has no SQL for. */
export const objectionsOf = (dialect: Dialect): Objections => ({
  predicate: (_field, { operators }) => objectionTo(operators, dialect.text.operators, 'this database'),
  fullText: () => (dialect.fullText ? undefined : NO_FULL_TEXT),
  options({ path, accents }) {
    if (path !== undefined && !dialect.json) return 'has a path, which this database cannot express';
    return accents && !dialect.text.ignoresAccents
      ? 'ignores accents, which this database cannot express'
      : undefined;
  },
});

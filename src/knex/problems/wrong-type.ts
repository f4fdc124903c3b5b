// Declared types that do not fit their columns. Most of these are no error to the database: the rows are just wrong.
import { describeType } from '../../checks/failure-text.js';
import { isTextOperator } from '../../conditions/condition.js';
import { isBinary, isNumeric, isTemporal, type NamedType } from '../../conditions/field.js';
import { isInequality } from '../../conditions/logic.js';
import type { DeclaredField } from '../../contract/site.js';
import type { Locks } from '../../request/draft.js';
import type { ColumnKind, SchemaAccess, StoredColumn } from '../dialects/parts/schema.js';
import { fieldOfType } from '../dialects/standard/index.js';
import type { ComparedColumn } from './compared-columns.js';

type OtherTypes = SchemaAccess['otherTypes'];

const TIMES: readonly ColumnKind[] = ['date', 'datetime', 'time'];
const NO_NUMBERS: readonly ColumnKind[] = ['text', 'uuid', ...TIMES];
const NO_DAYS: readonly ColumnKind[] = ['number', 'boolean', 'time', 'uuid'];

/** The columns that cannot hold a type's values, in a database that keeps to its column types. */
const WRONG_KINDS: Readonly<Record<NamedType, readonly ColumnKind[]>> = {
  string: [],
  integer: NO_NUMBERS,
  number: NO_NUMBERS,
  boolean: ['enum', 'uuid', ...TIMES],
  date: NO_DAYS,
  datetime: NO_DAYS,
  time: ['number', 'boolean', 'date', 'datetime', 'uuid'],
  uuid: ['number', 'boolean', ...TIMES],
};

const TAKE_ANY_TEXT: readonly ColumnKind[] = ['text', 'binary', 'unknown'];

const UUID_LENGTH = 36;

const listOf = (labels: readonly string[]) => `[${labels.map((label) => `'${label}'`).join(', ')}]`;

/** What to write for a field on this column. */
export function typeAdvice(field: DeclaredField, { kind, type, labels, name }: StoredColumn): string {
  if (labels) return `Declare its values as the type: ${listOf(labels)}`;
  if (kind === 'array') return "Add list: 'array' to filter by its items";
  if (kind === 'json') return "Add a path, or list: 'json'";
  if (isTemporal(field) && kind === 'number')
    return "If it holds a time, add epoch: 'seconds' or 'milliseconds'";
  if (field.epoch && TIMES.includes(kind)) return 'Leave out the option epoch';
  const own = fieldOfType(type)?.type;
  if (own && own !== field.type) return `Declare it as '${String(own)}'`;
  return `Check its values with a schema or a list of choices, or compare it as text: column: db.raw('cast(${name} as text)')`;
}

function uuidProblem({ field, column }: ComparedColumn, otherTypes: OtherTypes): string | undefined {
  const { kind, length = Infinity } = column;
  // PostgreSQL has a type for UUIDs, and ignores `storage`.
  const isSentAsBytes = isBinary(field.storage) && otherTypes !== 'refused';
  if (kind === 'binary' && !isSentAsBytes && length !== UUID_LENGTH)
    return otherTypes === 'refused'
      ? 'A UUID as text matches no bytes. Change the column to the type uuid'
      : "A UUID as text matches no bytes. Add storage: 'binary-ordered' if db.fn.uuidToBin(id) wrote them, or else storage: 'binary'";
  if (otherTypes === 'stored' || (kind !== 'text' && kind !== 'uuid')) return undefined;
  if (isSentAsBytes) return 'A UUID as bytes matches no text. Leave out the option storage';
  return length < UUID_LENGTH
    ? "A UUID with its hyphens does not fit into it. Declare it as 'string'"
    : undefined;
}

function numberProblem(
  { field, column, predicates }: ComparedColumn,
  otherTypes: OtherTypes,
): string | undefined {
  const { storage } = column;
  if (
    otherTypes === 'stored' &&
    column.kind === 'text' &&
    predicates.some(({ operators }) => operators.some(isInequality))
  )
    return `Numbers are compared with it as text, in which 10 is less than 9. Declare it as 'string', or write column: db.raw('cast(${column.name} as numeric)')`;
  if (field.storage === storage || field.choices || field.type !== 'number') return undefined;
  if (storage === 'float') return "In single precision, 0.1 is not equal to 0.1. Add storage: 'float'";
  const takesList = predicates.some(({ takes, operators }) => takes === 'list' && operators.includes('eq'));
  return storage === 'money' && takesList
    ? "A list of large amounts is an error. Add storage: 'money'"
    : undefined;
}

function choicesProblem(
  { field, column: { labels } }: ComparedColumn,
  otherTypes: OtherTypes,
): string | undefined {
  const fold = (text: string) => (otherTypes === 'refused' ? text : text.toLowerCase());
  const choices = field.storedValues ? [...field.storedValues.values()] : (field.choices ?? []);
  const missing = choices.map(String).filter((choice) => labels && !labels.map(fold).includes(fold(choice)));
  return labels && missing.length > 0
    ? `It cannot hold ${listOf(missing)}. Its values are ${listOf(labels)}`
    : undefined;
}

function reasonOf(compared: ComparedColumn, otherTypes: OtherTypes, isFixed: boolean): string | undefined {
  const { field, column } = compared;
  const type = field.epoch ? 'number' : field.type;
  if (type === 'any' || type === 'schema') return undefined;
  if (type === 'string' && field.choices) return choicesProblem(compared, otherTypes);
  // A fixed value is tried as it is, and the application's `parse` may let only valid values through.
  const takesAnyText = type === 'string' && !isFixed && !field.parse;
  if (takesAnyText && otherTypes === 'refused' && !TAKE_ANY_TEXT.includes(column.kind))
    return `Any text that it cannot hold is an error. ${typeAdvice(field, column)}`;
  if (otherTypes !== 'stored' && WRONG_KINDS[type].includes(column.kind))
    return `Requests fail, or get the wrong rows. ${typeAdvice(field, column)}`;
  if (type === 'uuid') return uuidProblem(compared, otherTypes);
  return isNumeric(field) ? numberProblem(compared, otherTypes) : undefined;
}

/** Returns what is wrong, if the schema shows that the type does not fit. */
export function wrongTypeOf(
  compared: ComparedColumn,
  otherTypes: OtherTypes,
  locks: Locks | undefined,
): string | undefined {
  const { param, site, field, table, column, predicates } = compared;
  // A pattern is matched with the column as text, and a test for NULL has no value.
  const bindsByType = predicates.some(({ operators }) =>
    operators.some((operator) => !isTextOperator(operator) && operator !== 'null' && operator !== 'empty'),
  );
  const isFixed = site.role !== 'fields' && locks?.keys.has(param) === true;
  const reason = bindsByType ? reasonOf(compared, otherTypes, isFixed) : undefined;
  return (
    reason &&
    `${param} has ${describeType(field)}, but the column ${table.name}.${column.name} is ${column.type}. ${reason}`
  );
}

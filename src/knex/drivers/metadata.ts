import type { ColumnMetadata } from '../dialects/parts/paging.js';

export const PRIMARY_KEY_FLAG = 2;

/** Reads the result columns from a driver's response. Returns `undefined` if the response has none. */
export type ReadMetadata = (response: unknown) => readonly ColumnMetadata[] | undefined;

interface PostgresField {
  name: string;
  dataTypeID: number;
  tableID?: number;
}

export const postgresMetadata: ReadMetadata = (response) =>
  (response as { fields?: PostgresField[] } | undefined)?.fields?.map(({ name, dataTypeID, tableID }) => ({
    name,
    type: dataTypeID,
    // PGlite does not say.
    isStored: tableID !== 0,
  }));

/** `mysql2` has the first of each pair of names, and `mysql` the second. */
interface MysqlField {
  name: string;
  table: string;
  orgName: string;
  flags: number;
  columnType?: number;
  type: number;
  characterSet?: number;
  charsetNr: number;
}

/** The drivers decode most names only when they are asked for, and most requests never ask. */
class MysqlColumn implements ColumnMetadata {
  constructor(private readonly field: MysqlField) {}

  get name() {
    return this.field.name;
  }
  get type() {
    return this.field.columnType ?? this.field.type;
  }
  get flags() {
    return this.field.flags;
  }
  get characterSet() {
    return this.field.characterSet ?? this.field.charsetNr;
  }
  get isStored() {
    return this.field.orgName !== '';
  }
  get source() {
    const { table, orgName } = this.field;
    return table && orgName ? ([table, orgName] as const) : undefined;
  }
}

export const mysqlMetadata: ReadMetadata = (response) =>
  (response as [unknown, MysqlField[]?] | undefined)?.[1]?.map((field) => new MysqlColumn(field));

/** The `mariadb` driver has methods for the names. */
interface MariadbField {
  name(): string;
  table(): string;
  orgName(): string;
  flags: number;
  columnType: number;
  collation?: { index: number };
}

export const mariadbMetadata: ReadMetadata = (response) =>
  (response as [unknown, MariadbField[]?] | undefined)?.[1]?.map((field) => {
    const { flags, columnType: type, collation } = field;
    return new MysqlColumn({
      name: field.name(),
      table: field.table(),
      orgName: field.orgName(),
      flags,
      type,
      charsetNr: collation?.index ?? 0,
    });
  });

// The drivers make a DATE into local midnight, and read a time with no zone as local time. These options of a query stop both.
import type { Client } from '../internals/builder.js';

/** `own` are the options that the query has already. */
export type PlainTimes = (client: Client, own: Readonly<Record<string, unknown>>) => object;

/** What is no instant stays text: `infinity`, `0000-00-00 00:00:00`. */
function asUtc(text: string): Date | string {
  const date = new Date(`${text.replace(' ', 'T')}Z`);
  return Number.isNaN(date.getTime()) ? text : date;
}

interface PostgresTypes {
  getTypeParser(type: number, format?: string): (text: string) => unknown;
}

const POSTGRES = { date: 1082, timestamp: 1114, dates: 1182, texts: 1009 };

export const postgresPlainTimes: PlainTimes = (client, own) => {
  const { connectionSettings, driver } = client as Client & {
    connectionSettings?: { types?: PostgresTypes };
    driver: { types: PostgresTypes };
  };
  const usual = (own.types as PostgresTypes | undefined) ?? connectionSettings?.types ?? driver.types;
  const getTypeParser: PostgresTypes['getTypeParser'] = (type, format) => {
    if (type === POSTGRES.date) return String;
    return type === POSTGRES.timestamp
      ? asUtc
      : usual.getTypeParser(type === POSTGRES.dates ? POSTGRES.texts : type, format);
  };
  return { types: { getTypeParser } };
};

export const pglitePlainTimes: PlainTimes = (_client, own) => ({
  parsers: { ...(own.parsers as object | undefined), [POSTGRES.date]: String, [POSTGRES.timestamp]: asUtc },
});

type TypeCast = (field: { type: string; string(): string | null }, next: () => unknown) => unknown;

export const mysqlPlainTimes: PlainTimes = (client, own) => {
  const usual =
    own.typeCast ?? (client as { connectionSettings?: { typeCast?: unknown } }).connectionSettings?.typeCast;
  const typeCast: TypeCast = (field, next) => {
    const { type } = field;
    if (type === 'DATE' || type === 'NEWDATE') return field.string();
    if (type !== 'DATETIME' && type !== 'TIMESTAMP')
      return typeof usual === 'function' ? usual(field, next) : next();
    const text = field.string();
    return text && asUtc(text);
  };
  return { typeCast };
};

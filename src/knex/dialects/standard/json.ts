import type { JsonPath } from '../../../placeholders/json-path.js';
import { sql, type Sql } from '../../building/sql.js';

// What the JSON SQL of all databases has in common.

export const ITEM = 'grinder_item';

/** `['lines', 0]` → `'$."lines"[0]'` */
export const pathLiteral = (path: JsonPath) =>
  `'$${path.map((step) => (typeof step === 'number' ? `[${step}]` : `."${step}"`)).join('')}'`;

export const when = (condition: Sql, result: Sql): Sql => sql`case when ${condition} then ${result} end`;

// What a cast cannot fail on. These have no `?` and no backslash, which drivers and strings would take for more.
const DAYS =
  '(0[13578]|1[02])-(0[1-9]|[12][0-9]|3[01])|(0[469]|11)-(0[1-9]|[12][0-9]|30)|02-(0[1-9]|1[0-9]|2[0-8])';
const LEAP_YEARS = '[0-9]{2}(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00';
const DATE = `([0-9]{4}-(${DAYS})|(${LEAP_YEARS})-02-29)`;
const TIME = '([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9]([.][0-9]{1,9}){0,1}){0,1}';
export const OFFSET_PATTERN = '[+-](0[0-9]|1[0-4]):[0-5][0-9]';

export const TIME_PATTERNS = {
  date: `'^${DATE}($|[T ])'`,
  datetime: `'^${DATE}([T ]${TIME}(Z|${OFFSET_PATTERN}){0,1}){0,1}$'`,
  time: `'^${TIME}$'`,
};

import type { Dialect } from '../dialect.js';
import { matchesWith } from '../postgres/text.js';
import { postgres } from '../postgres/index.js';

export const cockroach: Dialect = {
  ...postgres,
  nullIsSmallest: true,
  operand: undefined,
  matches: matchesWith(''),
};

import type { Dialect } from '../dialect.js';
import { matchesWith } from '../postgres/text.js';
import { postgres } from '../postgres/index.js';

export const cockroach: Dialect = {
  ...postgres,
  sorting: { ...postgres.sorting, nullIsSmallest: true },
  values: { ...postgres.values, operand: undefined },
  text: { ...postgres.text, matches: matchesWith('') },
};

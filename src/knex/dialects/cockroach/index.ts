import { forPatterns } from '../../../conditions/operator-table.js';
import type { Dialect } from '../dialect.js';
import { postgres } from '../postgres/index.js';
import { localTimeByEpoch, periodsWith } from '../postgres/periods.js';
import { matchesWith } from '../postgres/text.js';

export const cockroach: Dialect = {
  ...postgres,
  sorting: { ...postgres.sorting, nullIsSmallest: true },
  paging: { ...postgres.paging, hasGroupingSets: false },
  values: { ...postgres.values, operand: undefined },
  text: { ...postgres.text, operators: forPatterns(matchesWith('')), indexHint: undefined },
  fullText: undefined,
  schema: undefined,
  times: { ...postgres.times, ...periodsWith(localTimeByEpoch), periodKeys: undefined },
};

import { wordsOf } from './tokens.js';

/** Words that are a whole value, and no column. */
export const LITERALS =
  wordsOf(`null true false current_date current_time current_timestamp localtime localtimestamp
  current_user session_user current_schema current_role sysdate systimestamp`);

/** Words that need something after them. */
export const OPERATORS =
  wordsOf(`and or not xor is in like ilike rlike regexp glob between escape collate div mod
  distinct all any some exists when then else as by from where having on select set using over binary`);

/** Words that are operators after a value, and may be columns elsewhere. */
export const INFIXES = wordsOf('match similar to at overlaps sounds member of filter within isnull notnull');

export const INTERVAL_UNITS =
  wordsOf(`microsecond second minute hour day week month quarter year second_microsecond
  minute_microsecond minute_second hour_microsecond hour_second hour_minute day_microsecond day_second day_minute
  day_hour year_month`);

export const COMPARISONS = wordsOf('= == <> != < <= > >= <=>');

import { inside, keyAt, wordsOf, type Token, type Tokens } from './tokens.js';

/**
 * Why an expression may have another value in each query. An order by the `clock`, or by a score that any of a table's `writes`
 * changes, stays about the same from one query to the next. A `random` one does not.
 */
export type Volatility = 'clock' | 'writes' | 'random';

const RANDOM_FUNCTIONS =
  wordsOf(`random rand randomblob random_normal random_bytes gen_random_uuid gen_random_bytes
  uuid uuid_short uuid_generate_v1 uuid_generate_v4 uuidv4 uuidv7 sys_guid newid crypt_gen_random nextval`);
const CLOCK_FUNCTIONS =
  wordsOf(`now curdate curtime utc_date utc_time utc_timestamp clock_timestamp statement_timestamp
  transaction_timestamp timeofday getdate getutcdate sysdatetime sysutcdatetime sysdatetimeoffset`);
const CLOCK_WORDS = wordsOf(
  'current_date current_time current_timestamp localtime localtimestamp sysdate systimestamp',
);
/** These mean the present if they are given no time. PostgreSQL's `age` does with only one. */
const ARGUMENTS_FOR_CLOCK: Readonly<Record<string, number>> = {
  unix_timestamp: 0,
  unixepoch: 0,
  julianday: 0,
  date: 0,
  time: 0,
  datetime: 0,
  strftime: 1,
  age: 1,
};
const CLOCK_TEXT = /^'(now|today|tomorrow|yesterday|subsec|subsecond)'$/i;

function ofCall(name: string, inner: Tokens): Volatility | undefined {
  // With a seed, MySQL's `rand` gives the same order each time, but not the same value for a row.
  if (RANDOM_FUNCTIONS.has(name)) return name === 'rand' && inner.length > 0 ? 'clock' : 'random';
  const count = inner.length === 0 ? 0 : inner.filter(({ key }) => key === ',').length + 1;
  return CLOCK_FUNCTIONS.has(name) || ARGUMENTS_FOR_CLOCK[name] === count ? 'clock' : undefined;
}

export const mostVolatile = (all: readonly (Volatility | undefined)[]) =>
  all.includes('random') ? 'random' : all.find(Boolean);

/** `ofBinding` answers for what is bound into the expression. */
export function volatilityOf<Binding>(
  tokens: Tokens<Binding>,
  ofBinding: (binding: Binding) => Volatility | undefined,
): Volatility | undefined {
  const ofToken = (token: Token<Binding>, at: number): Volatility | undefined => {
    if (token.kind === 'brackets') return volatilityOf(token.tokens, ofBinding);
    if (token.kind === 'binding') return ofBinding(token.binding);
    if (token.key === 'dbms_random') return 'random';
    if (CLOCK_WORDS.has(token.key) || CLOCK_TEXT.test(token.text)) return 'clock';
    const inner = token.kind === 'word' ? inside(tokens[at + 1]) : undefined;
    return inner && ofCall(keyAt(tokens, at), inner);
  };
  return mostVolatile(tokens.map(ofToken));
}

// InnoDB finds no rows if a required word is one that its index leaves out. Which words those are is a setting of the server, so
// the queries here are right both if a short word or a stop word is in the index, and if it is not.
import chunk from 'lodash/chunk.js';
import deburr from 'lodash/deburr.js';
import takeWhile from 'lodash/takeWhile.js';
import type { SearchTerm } from '../../../conditions/condition.js';
import type { IndexQuery } from '../../../conditions/full-text.js';
import { wordsOf } from '../../../sql/tokens.js';
import { joinSql, sql, type Sql } from '../../building/sql.js';
import type { FullText, IndexSql } from '../parts/full-text.js';

/** InnoDB's own list, without those that are too short anyway. */
const STOP_WORDS = wordsOf(
  'about are com for from how that the this was what when where who will with und www',
);
const LETTERS = { fewest: 3, most: 84 };
/** A phrase of more than 128 words is an error. */
const LONGEST_PHRASE = 120;
/** MySQL takes 31 pairs of brackets in one query, and a term may need two. */
const MOST_TERMS = 15;

/** All else is a space to the index, and some of it is an operator in a query. */
const WORD = /[\p{L}\p{N}\p{M}_]+/gu;
/** InnoDB may also end a word at a mark, or at a letter of four bytes. */
const UNBROKEN_WORD = /(?:(?![\u{10000}-\u{10ffff}])[\p{L}\p{N}_])+/gu;
/** Only the ngram parser can index these. It starts a word at each letter, and has no shortest word. */
const WITHOUT_SPACES = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}]/u;

const isStopWord = (word: string) => STOP_WORDS.has(deburr(word).toLowerCase());
const mayBeIndexed = (word: string) => word.length <= LETTERS.most && !isStopWord(word);

/** The first word that the index holds under the default settings. */
const indexedWordIn = (text: string) =>
  text.match(UNBROKEN_WORD)?.find((word) => word.length >= LETTERS.fewest && mayBeIndexed(word));

interface Term {
  /** Its words, with a space between them. */
  readonly text: string;
  readonly indexedWord: string | undefined;
  /** The ways in which a row may have it. */
  readonly forms: readonly string[];
}

/** A phrase cannot end in `*`. So the words of `desk-to` are asked for one by one, and a quoted phrase has whole words. */
function formsWithPrefix(words: readonly string[], isQuoted: boolean): string[] {
  const [whole, start] = [`"${words.join(' ')}"`, `${words.at(-1)}*`];
  const earlier = words.slice(0, -1).filter(indexedWordIn);
  if (earlier.length === 0) return indexedWordIn(start) ? [start] : [whole, start];
  return isQuoted ? [whole] : [whole, `(${earlier.map((word) => `+"${word}"`).join(' ')} +${start})`];
}

function firstWordsOf(text: string): string[] {
  const words = (text.match(WORD) ?? []).map((word) => [...word].slice(0, LONGEST_PHRASE).join(''));
  let count = 0;
  return takeWhile(
    words,
    (word) => (count += WITHOUT_SPACES.test(word) ? [...word].length : 1) <= LONGEST_PHRASE,
  );
}

function termOf({ text: typed, phrase }: SearchTerm, prefix: boolean): Term {
  // These two letters take more bytes in lower case, and MySQL would cut off the end of the query.
  const words = firstWordsOf(typed.replace(/[ȺȾ]/g, (letter) => letter.toLowerCase()));
  const text = words.join(' ');
  const forms = prefix ? formsWithPrefix(words, phrase) : [`"${text}"`];
  return { text, indexedWord: indexedWordIn(text), forms };
}

const anyOf = (terms: readonly Term[]) => terms.flatMap(({ forms }) => forms).join(' ');

/**
 * InnoDB skips the first words of a phrase if its index leaves them out. So `"tv lamp"` means `lamp` if `tv` is not indexed, and
 * finds only rows with `tv` if it is. Either way, `+"lamp" +("tv" "tv lamp")` asks for all that the index can tell.
 */
function allOf(terms: readonly Term[], other: string | undefined): string {
  const required = terms.map(({ text, indexedWord, forms }) => {
    const all = indexedWord || !other ? forms : [...forms, `"${text} ${other}"`];
    return all.length === 1 ? `+${all[0]}` : `+(${all.join(' ')})`;
  });
  return required.join(' ');
}

const indexedWordOf = (terms: readonly Term[]) => terms.find(({ indexedWord }) => indexedWord)?.indexedWord;

/** Adds the length of the longest word, which the server's `innodb_ft_min_token_size` is compared with. */
function orNotIndexed(queries: readonly IndexQuery[], terms: readonly Term[]): readonly IndexQuery[] {
  if (indexedWordOf(terms) || terms.some(({ text }) => WITHOUT_SPACES.test(text))) return queries;
  const words = terms.flatMap(({ text }) => text.match(UNBROKEN_WORD) ?? []).filter(mayBeIndexed);
  const longest = Math.max(0, ...words.map(({ length }) => length));
  return queries.map(({ values }) => ({ values: [...values, longest], orNotIndexed: true }));
}

const queriesOf = (terms: readonly Term[], write: (some: readonly Term[]) => string): IndexQuery[] =>
  chunk(terms, MOST_TERMS).map((some) => ({ values: [write(some)] }));

const match = ({ columns }: IndexSql, query: Sql) =>
  sql`match (${joinSql(columns, ', ')}) against (${query} in boolean mode)`;

export const mysqlFullText: FullText = {
  indexes: 'columns',
  scoresByAllRows: true,
  writeQueries(terms, { prefix }) {
    const wanted = terms.wanted.map((term) => termOf(term, prefix));
    const excluded = terms.excluded.map((term) => termOf(term, prefix));
    const exclude = queriesOf(excluded, anyOf);
    if (wanted.length === 0) return { exclude: orNotIndexed(exclude, excluded) };
    const ranking = queriesOf(
      wanted,
      terms.needs === 'all' ? (some) => allOf(some, indexedWordOf(wanted)) : anyOf,
    );
    return { include: indexedWordOf(excluded) ? orNotIndexed(ranking, wanted) : ranking, exclude, ranking };
  },
  matches: (index, bind) => match(index, bind(0)),
  isNotIndexed: (_index, bind) => sql`${bind(1)} < @@innodb_ft_min_token_size`,
  score: match,
};

// Lucene makes an automaton of each text pattern, and gives up if that takes too much work. Text that repeats itself
// takes the most: after `0000`, the pattern `*00001*` may have been matched up to any of its zeros.
import type { Comparison, TextOperator } from '../conditions/condition.js';
import { casesOf } from '../conditions/letter-cases.js';
import { comparisonsIn, isInequality, leavesOf } from '../conditions/logic.js';
import { patternPieces } from '../conditions/pattern.js';
import { paramError } from '../errors.js';
import type { ParsedRequest } from '../request/parsed-request.js';
import { checkLength } from './patterns.js';

/** Ten times `DEFAULT_DETERMINIZE_WORK_LIMIT`, as Lucene counts it. */
const MOST_WORK = 100_000;
/** Ordinary text takes less work than this for each character, and has been paid for by its length. */
const USUAL_WORK = 10;

const [ANY_RUN, ANY_CHARACTER] = ['*', '?'];

/** A pattern's wildcards, and its characters by the code of one of their cases. */
function symbolsOf({ operator, values }: Comparison): string[] {
  const codeOf = (character: string) => `${casesOf(character).toSorted()[0]!.codePointAt(0)} `;
  return patternPieces(operator as TextOperator, values[0] as string, {
    anyRun: '',
    anyCharacter: `${ANY_CHARACTER} `,
    literal: (text) => [...text].map(codeOf).join(''),
  })
    .join(`${ANY_RUN} `)
    .split(' ')
    .slice(0, -1);
}

/** Each state of the automaton is a set of places in the pattern. The work is the sum of the sizes of those sets. */
function workFor(symbols: readonly string[]): number {
  const placesAfter = (place: number) => [
    ...(symbols[place] === ANY_RUN ? [place] : []),
    place + 1,
    ...(symbols[place + 1] === ANY_RUN ? [place + 2] : []),
  ];
  const isWildcard = (place: number) => symbols[place] === ANY_RUN || symbols[place] === ANY_CHARACTER;
  const states = new Map([['start', [-1]]]);
  let work = 0;
  // The loop also visits the states that it adds.
  for (const state of states.values()) {
    if ((work += state.length) > MOST_WORK) break;
    const next = [...new Set(state.flatMap(placesAfter))].filter((place) => place < symbols.length);
    next.sort((a, b) => a - b);
    for (const symbol of new Set([ANY_CHARACTER, ...next.map((place) => symbols[place])])) {
      const reached = next.filter((place) => isWildcard(place) || symbols[place] === symbol);
      states.set(reached.join(), reached);
    }
  }
  return work;
}

/** Without wildcards of its own, text takes at most the square of its length, and only if it may start anywhere. */
const mayBeComplex = ({ operator, values: [text] }: Comparison) =>
  operator === 'pattern' ||
  ((operator === 'contains' || operator === 'ends') && (text as string).length ** 2 > MOST_WORK / 10);

/** Refuses the patterns that Lucene would give up on. `searchesByPattern` is for a target that has no search of its own. */
export function refuseComplexPatterns({ bySite, draft }: ParsedRequest, searchesByPattern: boolean): void {
  const conditions = searchesByPattern ? bySite.flatMap(leavesOf) : bySite;
  for (const comparison of conditions.flatMap(comparisonsIn)) {
    const { operator, values, field } = comparison;
    // A range of text is an automaton too.
    if (isInequality(operator)) checkLength(values[0], field.name, draft.settings.limits);
    if (!mayBeComplex(comparison)) continue;
    const symbols = symbolsOf(comparison);
    const work = workFor(symbols);
    if (work > MOST_WORK)
      throw paramError(
        field.name,
        'limit',
        'repeats itself or its wildcards too often for the search engine',
      );
    draft.budget.spend(Math.max(0, work - USUAL_WORK * symbols.length) >> 1, field.name);
  }
}

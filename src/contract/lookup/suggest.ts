/** Edit distance, with a swap of neighbours as one edit. */
function distance(a: string, b: string): number {
  const width = b.length + 1;
  const table: number[] = [];
  const at = (i: number, j: number) => (i < 0 || j < 0 ? Infinity : (table[i * width + j] ?? 0));
  for (let i = 0; i <= a.length; i++) {
    for (let j = i === 0 ? 1 : 0; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? at(i - 2, j - 2) + 1 : Infinity;
      table[i * width + j] = Math.min(
        at(i - 1, j) + 1,
        at(i, j - 1) + 1,
        at(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]),
        swapped,
      );
    }
  }
  return at(a.length, b.length);
}

/** The candidate that the word is most likely a misspelling of, if any is close. */
export function closestTo(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  // All names of one letter are one edit apart, so such a name is close only if it differs in case alone.
  let least = Math.min(3, word.length - 1, Math.max(1, word.length >> 2)) + 1;
  for (const candidate of candidates) {
    if (candidate === word || Math.abs(candidate.length - word.length) >= least) continue;
    if (candidate.length === 1 && word.length > 1) continue;
    const edits = distance(word.toLowerCase(), candidate.toLowerCase());
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best;
}

/** `; did you mean …?` if one of the candidates is close, and nothing if not. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const best = closestTo(word, candidates);
  return best === undefined ? '' : `; did you mean ${best}?`;
}

import distance from 'damerau-levenshtein';

/** The valid word that a mistyped one was probably meant to be, if any is close. */
export function nearest(word: string, valid: Iterable<string>): string | undefined {
  let best: string | undefined;
  let limit = Math.max(2, Math.floor(word.length / 3));
  for (const candidate of valid) {
    if (Math.abs(candidate.length - word.length) > limit) continue;
    const edits = distance(word.toLowerCase(), candidate.toLowerCase()).steps;
    if (edits <= limit && edits < word.length) [best, limit] = [candidate, edits - 1];
  }
  return best;
}

/** `Did you mean "x"? `, to open a remedy with, or nothing. */
export function didYouMean(word: string, valid: Iterable<string>): string {
  const guess = nearest(word, valid);
  return guess === undefined ? '' : `Did you mean "${guess}"? `;
}

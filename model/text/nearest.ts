/** Edits that turn one word into the other, where swapping two neighbours is one edit. */
function distance(a: string, b: string): number {
  let [older, last]: [number[], number[]] = [[], Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? older[j - 2] : undefined;
      const replaced = (last[j - 1] ?? 0) + (a[i - 1] === b[j - 1] ? 0 : 1);
      row.push(Math.min(replaced, (last[j] ?? 0) + 1, (row[j - 1] ?? 0) + 1, (swapped ?? replaced) + 1));
    }
    [older, last] = [last, row];
  }
  return last[b.length] ?? 0;
}

/** The valid word that a mistyped one was probably meant to be, if any is close. */
export function nearest(word: string, valid: Iterable<string>): string | undefined {
  let best: string | undefined;
  let limit = Math.max(2, Math.floor(word.length / 3));
  for (const candidate of valid) {
    if (Math.abs(candidate.length - word.length) > limit) continue;
    const edits = distance(word.toLowerCase(), candidate.toLowerCase());
    if (edits <= limit && edits < word.length) [best, limit] = [candidate, edits - 1];
  }
  return best;
}

/** `Did you mean "x"? `, to open a remedy with, or nothing. */
export function didYouMean(word: string, valid: Iterable<string>): string {
  const guess = nearest(word, valid);
  return guess === undefined ? '' : `Did you mean "${guess}"? `;
}

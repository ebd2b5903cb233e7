/** The positions in `id` that one more token of a glob can reach from these, ascending. */
function step(token: string, id: string, from: number[]): number[] {
  const [first] = from;
  if (first === undefined) return from;
  if (!token.startsWith('*')) {
    const fits = (at: number): boolean => (token === '?' ? at < id.length : id.startsWith(token, at));
    return from.filter(fits).map((at) => at + token.length);
  }
  const reached: number[] = [];
  for (let at = first; at <= id.length; at++) {
    if (token !== '**/' || at === first || id[at - 1] === '/') reached.push(at);
  }
  return reached;
}

/**
 * A test for case ids. `*` stands for any text, slashes included, and `?` for one character. A glob that matches
 * the leading parts of an id matches the id, so a topic or a script selects everything under it.
 * No regular expression is built: the time is at most the glob's length times the id's.
 */
export function globMatcher(glob: string): (id: string) => boolean {
  const tokens = glob.replace(/(?<=.)\/$/s, '').match(/(?<=^|\/)\*\*\/|\*+|\?|[^*?]+/g) ?? [];
  return (id) =>
    tokens.reduce((from, token) => step(token, id, from), [0]).some((at) => at === id.length || id[at] === '/');
}

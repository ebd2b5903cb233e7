// Lays generated C out as curl's checksrc wants it. The reproducers' own layout is denser.

import { wrap } from '../c-text.ts';
import { TOKEN } from '../link.ts';

const COLUMNS = 79;
/** A long literal is cut into these, and never inside an escape. */
const PIECE_OF_LITERAL = /(?:\\x..){1,8}|(?:\\[^x]){1,8}|[^\\]{1,32}/g;

/** The line with each literal blanked, so that a search finds only code. */
const codeOf = (line: string): string =>
  line.replace(TOKEN, (token) => (/^["']/.test(token) ? '_'.repeat(token.length) : token));

const marginOf = (line: string): string => /^ */.exec(line)?.[0] ?? '';

/** A label, a condition and each statement get a line of their own. */
function separate(line: string): string[] {
  const [margin, code] = [marginOf(line), codeOf(line)];
  const [head] = /^ *(?:case \d+:|(?:else )?if\([^()]*\)|else) (?!if\(|\{)|^ *case \d+: /.exec(code) ?? [];
  if (head) return [head.trimEnd(), ...separate(`${margin}  ${line.slice(head.length)}`)];
  const end = code.includes('for(') ? -1 : code.search(/; \w/);
  return end < 0 ? [line] : [line.slice(0, end + 1), ...separate(margin + line.slice(end + 2))];
}

function fit(line: string): string[] {
  if (line.length <= COLUMNS) return [line];
  const margin = marginOf(line);
  const room = COLUMNS - margin.length - 4;
  const short = line.replace(TOKEN, (token, at: number) => {
    const most = line[at - 1] === ' ' ? room - 4 : room / 2;
    return token[0] === '"' && token.length > most
      ? `"${token.slice(1, -1).match(PIECE_OF_LITERAL)?.join('" "')}"`
      : token;
  });
  const breaks = [...codeOf(short).matchAll(/(?<=[,&|_]) /g)].map(({ index }) => index);
  const words = [-1, ...breaks].map((from, i) => short.slice(from + 1, breaks[i]).trim());
  return wrap(words, room).map((each, i) => margin + (i ? '    ' : '') + each);
}

export const inCurlStyle = (source: string): string =>
  source
    .replace(/"\n +"/g, '" "')
    .replace(/^(static .*\)) \{$/gm, '$1\n{')
    .split('\n')
    .flatMap(separate)
    .flatMap(fit)
    .join('\n');

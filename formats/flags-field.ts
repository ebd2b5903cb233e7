import { FLAG } from '../model/trace/trace.ts';
import { type Field, integer, oneOrMore, text, wholeNumber, word } from './fields.ts';

const MOST = 2 ** 31 - 1;
const NAMES = Object.keys(FLAG) as (keyof typeof FLAG)[];

/** The flags of a call, as a number or as C has them: `CURLWS_TEXT | CURLWS_CONT`, or `TEXT|0x1000`. */
export const callFlags: Field<number> = {
  read(value, name) {
    const parts = oneOrMore(text, 32)
      .read(value, name)
      .flatMap((each) => each.split('|'));
    return parts.reduce((flags, part) => {
      const typed = { is: 'scalar', line: value.line, bare: true, text: part.trim().replace(/^CURLWS_/i, '') } as const;
      const isName = wholeNumber(typed.text) === undefined && /^[a-z]/i.test(typed.text);
      return flags | (isName ? FLAG[word(NAMES).read(typed, 'flag')] : integer(0, MOST).read(typed, name));
    }, 0);
  },
  schema: { type: ['integer', 'string', 'array'], minimum: 0, maximum: MOST },
};

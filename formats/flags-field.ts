import * as z from 'zod';
import { list, number } from '../model/case/shape.ts';
import { FLAG } from '../model/trace/trace.ts';
import { alwaysList, readAs, someText, spelled } from './read-shape.ts';
import { isWord, matchWord, readInteger, wholeNumber } from './spellings.ts';

const MOST = 2 ** 31 - 1;
const NAMES = Object.keys(FLAG) as (keyof typeof FLAG)[];

/** The flags of a call, as a number or as C has them: `CURLWS_TEXT | CURLWS_CONT`, or `TEXT|0x1000`. */
export const callFlags = spelled(z.union([number(0, MOST), someText, alwaysList(z.string(), 32)]), (value, name) => {
  const parts = readAs(list(z.string(), 32), value, name).flatMap((each) => each.split('|'));
  return parts.reduce((flags, part) => {
    const typed = { is: 'scalar', line: value.line, bare: true, text: part.trim().replace(/^CURLWS_/i, '') } as const;
    const isName = wholeNumber(typed.text) === undefined && isWord(typed);
    return (
      flags | (isName ? FLAG[matchWord(typed.text, NAMES, typed, 'flag')] : Number(readInteger(typed, name, 0, MOST)))
    );
  }, 0);
});

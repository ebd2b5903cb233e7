import * as z from 'zod';
import { Mistake, quoted, type Value } from './document.ts';
import { alwaysList, converted, either } from './read-shape.ts';

const REMEDY = 'Write two digits for each byte, as in "81 03 61", "810361" or "0x81, 0x03, 0x61".';

function readHex(typed: string, value: Value, name: string): string {
  // The offsets at the left of a dump are hex too, and would be sent as bytes.
  if (/^\s*(0x)?0{4,8}(:|\s+[\da-f]{2}\s)/i.test(typed)) {
    const remedy = 'Leave out the offsets and the text column. If those are zero bytes, write them as 00 00.';
    throw new Mistake(value, `${name} looks like a hex dump with its offsets`, remedy);
  }
  const groups = typed.split(/[\s,:]+|(?=\\x)/).filter(Boolean);
  return groups
    .map((group) => {
      const digits = /^(?:0x|\\x)[\da-f]$/i.test(group) ? `0${group.slice(2)}` : group.replace(/^(0x|\\x)/i, '');
      if (!/^[\da-f]+$/i.test(digits)) throw new Mistake(value, `${quoted(group)} in ${name} is not hex`, REMEDY);
      if (digits.length % 2) throw new Mistake(value, `${quoted(group)} in ${name} has half a byte`, REMEDY);
      return digits.toLowerCase();
    })
    .join('');
}

const item = converted(z.string(), (typed, value, name) => {
  if (value.is !== 'scalar' || !value.bare || /^0x/i.test(typed)) return readHex(typed, value, name);
  throw new Mistake(value, `${quoted(typed)} in ${name} can be decimal or hex`, REMEDY);
});

/** Bytes as people copy them from a capture or from C, as lower-case digits. */
export const typedHex = either(
  (value) => value.is === 'list',
  converted(alwaysList(item, 100_000), (items) => items.join('')),
  converted(z.string().regex(/^[0-9a-fA-FxX\\\s,:]*$/), readHex),
);

import type { Int64 } from '../trace/int64.ts';

// Controls, line and paragraph separators, halves of surrogate pairs, direction overrides, and what XML forbids.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069\ufffe\uffff]/gu;

/** Text from a user, a file or a library as one harmless line: what would steer a terminal is spelled out. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16)}`;
  });
}

/** `1 case`, `2,500 cases`. Not toLocaleString: output is the same in every locale. */
export function counted(count: Int64, singular: string, plural = `${singular}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? singular : plural}`;
}

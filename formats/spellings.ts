// How people may write one value: a word, a number, a switch or text.

import { didYouMean } from '../model/text/nearest.ts';
import { Mistake, quoted, type Value } from './document.ts';

export function unexpected(value: Value, name: string, wanted: string): Mistake {
  const kinds = { empty: 'empty', list: 'a list', map: 'a mapping' };
  const found = value.is === 'scalar' ? quoted(value.text) : kinds[value.is];
  return new Mistake(value, `${name} is ${found}, but must be ${wanted}`, `Write ${wanted} there.`);
}

/** Letter case, and the signs between words, do not count: `with-handshake` is `withHandshake`. */
const fold = (text: string): string => text.toLowerCase().replace(/[-_\s]/g, '');

export const hasKey = (value: Value, key: string): boolean =>
  value.is === 'map' && value.entries.some((entry) => fold(entry.key) === fold(key));

export const isWord = (value: Value): boolean => value.is === 'scalar' && /^\s*[a-z]/i.test(value.text);

export function suggestion(typed: string, words: readonly string[]): string {
  const all = words.length > 0 && words.length <= 20 ? `Valid here: ${words.join(', ')}.` : '';
  return (didYouMean(typed, words) + all).trim() || 'Check its spelling.';
}

export function matchWord<W extends string>(typed: string, words: readonly W[], at: { line: number }, what: string): W {
  const folded = fold(typed);
  const found = words.find((candidate) => fold(candidate) === folded);
  if (found === undefined) throw new Mistake(at, `unknown ${what} ${quoted(typed)}`, suggestion(typed, words));
  return found;
}

export function readWord(value: Value, name: string, words: readonly string[]): string {
  if (value.is !== 'scalar') throw unexpected(value, name, `one of ${words.join(', ')}`);
  return matchWord(value.text, words, value, name);
}

/** Whatever was typed. */
export function readText(value: Value, name: string): string {
  if (value.is === 'empty') return '';
  if (value.is !== 'scalar') throw unexpected(value, name, 'text');
  if (value.bare && /^(~|null|Null|NULL)$/.test(value.text)) {
    const remedy = `Write "" for nothing, or "${value.text}" in quotes for that text.`;
    throw new Mistake(value, `${name}: ${value.text} can mean nothing or that text`, remedy);
  }
  return value.text;
}

export function readSwitch(value: Value, name: string): boolean {
  const typed = value.is === 'scalar' ? value.text.trim().toLowerCase() : '';
  if (/^(true|yes|on|1)$/.test(typed)) return true;
  if (/^(false|no|off|0)$/.test(typed)) return false;
  throw unexpected(value, name, 'true or false');
}

/** Exact at any size. Takes `1000`, `1_000`, `1000.0`, `1e3` and `0x3e8`. */
export function wholeNumber(typed: string): bigint | undefined {
  if (typed.length > 40) return undefined;
  const digits = typed.trim().replace(/(?<=\d)_(?=\d)/g, '');
  if (/^0x[\da-f]+$/i.test(digits)) return BigInt(digits);
  // Not `1.000`, which is a thousand in much of the world.
  const match = /^\+?(\d+)(?:\.00?|e\+?(\d\d?))?$/i.exec(digits);
  return match?.[1] ? BigInt(match[1]) * 10n ** BigInt(match[2] ?? 0) : undefined;
}

export function readInteger(value: Value, name: string, least: number | bigint, most: number | bigint): bigint {
  const number = value.is === 'scalar' ? wholeNumber(value.text) : undefined;
  if (number !== undefined && number >= least && number <= most) return number;
  throw unexpected(value, name, `a whole number from ${least} to ${most}`);
}

// The parts from which a file format is declared. One declaration gives both its reader and its JSON Schema.

import { didYouMean } from '../model/text/nearest.ts';
import { Mistake, quoted, type Value } from './document.ts';

export type Schema = Record<string, unknown>;

export interface Field<T> {
  /** `name` is the key that the value stands under, for messages. */
  read(value: Value, name: string): T;
  schema: Schema;
}

export type Read<F> = F extends Field<infer T> ? T : never;

export function unexpected(value: Value, name: string, wanted: string): Mistake {
  const kinds = { empty: 'empty', list: 'a list', map: 'a mapping' };
  const found = value.is === 'scalar' ? quoted(value.text) : kinds[value.is];
  return new Mistake(value, `${name} is ${found}, but must be ${wanted}`, `Write ${wanted} there.`);
}

/** Letter case, and the signs between words, do not count: `with-handshake` is `withHandshake`. */
const fold = (text: string): string => text.toLowerCase().replace(/[-_\s]/g, '');

export function suggestion(typed: string, words: readonly string[]): string {
  const all = words.length > 0 && words.length <= 20 ? `Valid here: ${words.join(', ')}.` : '';
  return (didYouMean(typed, words) + all).trim() || 'Check its spelling.';
}

function matchWord<W extends string>(typed: string, words: readonly W[], at: { line: number }, what: string): W {
  const folded = fold(typed);
  const found = words.find((candidate) => fold(candidate) === folded);
  if (found === undefined) throw new Mistake(at, `unknown ${what} ${quoted(typed)}`, suggestion(typed, words));
  return found;
}

export function described<T>(description: string, field: Field<T>): Field<T> {
  return { ...field, schema: { ...field.schema, description } };
}

export function converted<T, U>(field: Field<T>, convert: (read: T, value: Value, name: string) => U): Field<U> {
  return { read: (value, name) => convert(field.read(value, name), value, name), schema: field.schema };
}

/** Keeps the line, for checks that need more than one field. */
export function located<T>(field: Field<T>): Field<{ line: number; value: T }> {
  return converted(field, (value, { line }) => ({ line, value }));
}

/** Whatever was typed. An editor sees `007` as a number and `true` as a boolean, so the schema allows those. */
export const text: Field<string> = {
  read(value, name) {
    if (value.is === 'empty') return '';
    if (value.is !== 'scalar') throw unexpected(value, name, 'text');
    if (value.bare && /^(~|null|Null|NULL)$/.test(value.text)) {
      const remedy = `Write "" for nothing, or "${value.text}" in quotes for that text.`;
      throw new Mistake(value, `${name}: ${value.text} can mean nothing or that text`, remedy);
    }
    return value.text;
  },
  schema: { type: ['string', 'number', 'boolean', 'null'] },
};

export const flag: Field<boolean> = {
  read(value, name) {
    const typed = value.is === 'scalar' ? value.text.trim().toLowerCase() : '';
    if (/^(true|yes|on|1)$/.test(typed)) return true;
    if (/^(false|no|off|0)$/.test(typed)) return false;
    throw unexpected(value, name, 'true or false');
  },
  schema: { type: 'boolean' },
};

/** Exact at any size. Takes `1000`, `1_000`, `1000.0`, `1e3` and `0x3e8`. */
export function wholeNumber(typed: string): bigint | undefined {
  if (typed.length > 40) return undefined;
  const digits = typed.trim().replace(/(?<=\d)_(?=\d)/g, '');
  if (/^0x[\da-f]+$/i.test(digits)) return BigInt(digits);
  // Not `1.000`, which is a thousand in much of the world.
  const match = /^\+?(\d+)(?:\.00?|e\+?(\d\d?))?$/i.exec(digits);
  return match?.[1] ? BigInt(match[1]) * 10n ** BigInt(match[2] ?? 0) : undefined;
}

export function bigInteger(least: bigint, most: bigint): Field<bigint> {
  return {
    read(value, name) {
      const number = value.is === 'scalar' ? wholeNumber(value.text) : undefined;
      if (number !== undefined && number >= least && number <= most) return number;
      throw unexpected(value, name, `a whole number from ${least} to ${most}`);
    },
    schema: { type: ['integer', 'string'], minimum: Number(least), pattern: '^([0-9]+|0x[0-9a-fA-F]+)$' },
  };
}

export function integer(minimum: number, maximum: number): Field<number> {
  const { read } = converted(bigInteger(BigInt(minimum), BigInt(maximum)), (number) => Number(number));
  return { read, schema: { type: 'integer', minimum, maximum } };
}

export function word<const W extends string>(words: readonly W[]): Field<W> {
  return {
    read(value, name) {
      if (value.is !== 'scalar') throw unexpected(value, name, `one of ${words.join(', ')}`);
      return matchWord(value.text, words, value, name);
    },
    schema: { enum: words },
  };
}

export function list<T>(item: Field<T>, maxItems: number): Field<T[]> {
  return {
    read(value, name) {
      if (value.is !== 'list') throw unexpected(value, name, 'a list');
      if (value.items.length > maxItems) {
        throw new Mistake(value, `${name} has ${value.items.length} items`, `The limit is ${maxItems}.`);
      }
      return value.items.map((each) => item.read(each, name));
    },
    schema: { type: 'array', items: item.schema, maxItems },
  };
}

export function either<A, B>(isFirst: (value: Value) => boolean, first: Field<A>, second: Field<B>): Field<A | B> {
  return {
    read: (value, name) => (isFirst(value) ? first : second).read(value, name),
    schema: { anyOf: [first.schema, second.schema] },
  };
}

export function oneOrMore<T>(item: Field<T>, maxItems: number): Field<T[]> {
  const one = converted(item, (read) => [read]);
  return either((value) => value.is === 'list', list(item, maxItems), one);
}

type Shape = Record<string, Field<unknown>>;
type Mapping<S extends Shape, R extends keyof S> = { [K in keyof S]?: Read<S[K]> } & { [K in R]: Read<S[K]> };

/** A key with no value counts as left out, unless its field reads that as something. */
export function mapping<S extends Shape, R extends keyof S & string = never>(
  what: string,
  shape: S,
  required: R[] = [],
): Field<Mapping<S, R>> {
  const keys = Object.keys(shape);
  const takesEmpty = new Set(keys.filter((key) => allowsNull(shape[key]?.schema ?? {})));
  return {
    read(value) {
      if (value.is !== 'map') throw unexpected(value, what, `a mapping with keys such as ${keys[0]}`);
      const read: Record<string, unknown> = {};
      const seen = new Map<string, number>();
      for (const entry of value.entries) {
        const key = Object.hasOwn(shape, entry.key) ? entry.key : matchWord(entry.key, keys, entry, `key of ${what}:`);
        const first = seen.get(key);
        if (first) throw new Mistake(entry, `${key} was already given at line ${first}`, 'Remove one, or add a "-".');
        seen.set(key, entry.line);
        if (entry.value.is !== 'empty' || takesEmpty.has(key)) read[key] = shape[key]?.read(entry.value, key);
      }
      const missing = required.find((key) => read[key] === undefined);
      if (missing) throw new Mistake(value, `${what} has no ${missing}`, `Add "${missing}:" with a value.`);
      return read as Mapping<S, R>;
    },
    schema: {
      type: 'object',
      properties: Object.fromEntries(keys.map((key) => [key, shape[key]?.schema])),
      ...(required.length > 0 && { required }),
      additionalProperties: false,
    },
  };
}

function allowsNull({ type, anyOf }: Schema): boolean {
  return (Array.isArray(type) && type.includes('null')) || (Array.isArray(anyOf) && anyOf.some(allowsNull));
}

/** The mapping must have exactly one of these keys. */
export function withOneOf<T extends object>(keys: readonly (keyof T & string)[], field: Field<T>): Field<T> {
  const { read } = converted(field, (given, value) => {
    const present = keys.filter((key) => given[key] !== undefined);
    if (present.length === 1) return given;
    const cause = present.length ? `${present.join(' and ')} exclude each other` : 'something is missing here';
    throw new Mistake(value, cause, `Give exactly one of ${keys.join(', ')}.`);
  });
  return { read, schema: { ...field.schema, oneOf: keys.map((key) => ({ required: [key] })) } };
}

export function hasKey(value: Value, key: string): boolean {
  return value.is === 'map' && value.entries.some((entry) => fold(entry.key) === fold(key));
}

/** A top-level mapping. Keys that start with `x-` are the user's own, as a place for anchors, and are passed over. */
export function withOwnKeys<T>(field: Field<T>): Field<T> {
  return {
    read(value, name) {
      if (value.is !== 'map') return field.read(value, name);
      return field.read({ ...value, entries: value.entries.filter(({ key }) => !/^x-/i.test(key)) }, name);
    },
    schema: { ...field.schema, patternProperties: { '^[xX]-': {} } },
  };
}

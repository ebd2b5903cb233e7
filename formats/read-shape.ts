// Reads what people have typed as a zod shape. zod's own parser cannot: it knows no lines, and forgives no spelling.

import * as z from 'zod';
import { hinted, hintOf } from '../model/case/shape.ts';
import { Mistake, type Value } from './document.ts';
import { isWord, matchWord, readInteger, readSwitch, readText, readWord, unexpected } from './spellings.ts';

type Shape = z.core.$ZodType;
/** `name` is the key that the value stands under, for messages. */
type Reader<T> = (value: Value, name: string) => T;

const READERS = z.registry<{ read: Reader<unknown> }>();

/** A value with a reader of its own. `written` is what an editor should accept for it. */
export function spelled<T>(written: z.ZodType, read: Reader<T>): z.ZodType<T> {
  const shape = z.pipe(written, z.custom<T>());
  READERS.add(shape, { read });
  return shape;
}

export const converted = <S extends z.ZodType, T>(
  shape: S,
  convert: (read: z.output<S>, value: Value, name: string) => T,
): z.ZodType<T> => spelled(shape, (value, name) => convert(readAs(shape, value, name), value, name));

/** Keeps the line, for checks that need more than one key. */
export const located = <S extends z.ZodType>(shape: S): z.ZodType<{ line: number; value: z.output<S> }> =>
  converted(shape, (value, { line }) => ({ line, value }));

export const either = <A, B>(
  isFirst: (value: Value) => boolean,
  first: z.ZodType<A>,
  second: z.ZodType<B>,
): z.ZodType<A | B> =>
  spelled(z.union([first, second]), (value, name) => readAs(isFirst(value) ? first : second, value, name));

/** For `spelled`: text that may not be left empty. */
export const someText = z.any().meta({ type: 'string' });

export const alwaysList = <T extends z.ZodType>(item: T, most: number): z.ZodArray<T> =>
  hinted(z.array(item), { most, isAlwaysList: true });

/** The mapping must have exactly one of these keys. */
export function withOneOf<T extends object>(keys: readonly (keyof T & string)[], shape: z.ZodType<T>): z.ZodType<T> {
  return converted(shape, (given, value) => {
    const present = keys.filter((key) => given[key] !== undefined);
    if (present.length === 1) return given;
    const cause = present.length ? `${present.join(' and ')} exclude each other` : 'something is missing here';
    throw new Mistake(value, cause, `Give exactly one of ${keys.join(', ')}.`);
  }).meta({ oneOf: keys.map((key) => ({ required: [key] })) });
}

/** A top-level mapping. Keys that start with `x-` are the user's own, as a place for anchors, and are passed over. */
export function withOwnKeys<T>(shape: z.ZodType<T>): z.ZodType<T> {
  const ours = (value: Value): Value =>
    value.is === 'map' ? { ...value, entries: value.entries.filter(({ key }) => !/^x-/i.test(key)) } : value;
  return spelled(shape, (value, name) => readAs(shape, ours(value), name)).meta({
    patternProperties: { '^[xX]-': {} },
  });
}

/** A key with no value counts as left out, unless it takes text, which may be empty. */
function takesEmpty(shape: Shape): boolean {
  if (shape instanceof z.ZodOptional) return takesEmpty(shape.unwrap());
  if (shape instanceof z.ZodPipe) return takesEmpty(shape.in);
  if (shape instanceof z.ZodArray) return !hintOf(shape).isAlwaysList && takesEmpty(shape.element);
  if (shape instanceof z.ZodUnion) return shape.options.some(takesEmpty);
  return shape instanceof z.ZodNull || (shape instanceof z.ZodString && !hintOf(shape).words);
}

function readMapping({ shape }: z.ZodObject, value: Value, what: string): Record<string, unknown> {
  const keys = Object.keys(shape);
  if (value.is !== 'map') throw unexpected(value, what, `a mapping with keys such as ${keys[0]}`);
  const read: Record<string, unknown> = {};
  const seen = new Map<string, number>();
  for (const entry of value.entries) {
    const key = Object.hasOwn(shape, entry.key) ? entry.key : matchWord(entry.key, keys, entry, `key of ${what}:`);
    const first = seen.get(key);
    if (first) throw new Mistake(entry, `${key} was already given at line ${first}`, 'Remove one, or add a "-".');
    seen.set(key, entry.line);
    if (entry.value.is !== 'empty' || takesEmpty(shape[key])) read[key] = readAny(shape[key], entry.value, key);
  }
  const missing = keys.find((key) => read[key] === undefined && !(shape[key] instanceof z.ZodOptional));
  if (missing) throw new Mistake(value, `${what} has no ${missing}`, `Add "${missing}:" with a value.`);
  return read;
}

function readList(shape: z.ZodArray, value: Value, name: string): unknown[] {
  const { most = 0, isAlwaysList } = hintOf(shape);
  if (value.is !== 'list' && isAlwaysList) throw unexpected(value, name, 'a list');
  const items = value.is === 'list' ? value.items : [value];
  if (items.length > most) throw new Mistake(value, `${name} has ${items.length} items`, `The limit is ${most}.`);
  return items.map((item) => readAny(shape.element, item, name));
}

function readAny(shape: Shape, value: Value, name: string): unknown {
  const { name: what = name, least = 0, most = 0, words } = hintOf(shape);
  const own = READERS.get(shape)?.read;
  if (own) return own(value, name);
  if (words) return readWord(value, name, words);
  if (shape instanceof z.ZodOptional) return readAny(shape.unwrap(), value, name);
  if (shape instanceof z.ZodString) return readText(value, name);
  if (shape instanceof z.ZodBoolean) return readSwitch(value, name);
  if (shape instanceof z.ZodNumber) return Number(readInteger(value, name, least, most));
  if (shape instanceof z.ZodLiteral) return Number(readWord(value, name, [...shape.values].map(String)));
  if (shape instanceof z.ZodArray) return readList(shape, value, name);
  if (shape instanceof z.ZodObject) return readMapping(shape, value, what);
  const [named, others] = shape instanceof z.ZodUnion ? shape.options : [];
  if (named && others) return readAny(isWord(value) ? named : others, value, name);
  throw new Error(`no reader for a shape of type ${shape._zod.def.type}`);
}

export const readAs = <S extends Shape>(shape: S, value: Value, name: string): z.output<S> =>
  readAny(shape, value, name) as z.output<S>;

// From the declaration of a shape to the forgiving reader of what people type for it.
import * as z from 'zod';
import { type Hint, hintOf } from '../model/case/shape.ts';
import type { Value } from './document.ts';
import { converted, described, either, type Field, flag, integer, mapping, oneOrMore, text, word } from './fields.ts';

export const isWord = (value: Value): boolean => value.is === 'scalar' && /^\s*[a-z]/i.test(value.text);

type Shape = z.core.$ZodType;
/** Shapes that people write in a form of their own. */
export type Spellings = Map<Shape, Field<unknown>>;

function plainField(shape: Shape, { name = '', least = 0, most = 0, words }: Hint, own: Spellings): Field<unknown> {
  if (words) return word(words);
  if (shape instanceof z.ZodOptional) return typed(shape.unwrap(), own);
  if (shape instanceof z.ZodBoolean) return flag;
  if (shape instanceof z.ZodString) return text;
  if (shape instanceof z.ZodNumber) return integer(least, most);
  if (shape instanceof z.ZodArray) return oneOrMore(typed(shape.element, own), most);
  if (shape instanceof z.ZodLiteral) {
    const values = [...shape.values];
    return { ...converted(word(values.map(String)), Number), schema: { enum: values } };
  }
  if (shape instanceof z.ZodObject) {
    const required = Object.keys(shape.shape).filter((key) => !(shape.shape[key] instanceof z.ZodOptional));
    return mapping(name, typedKeys(shape, own), required);
  }
  const [named, others] = shape instanceof z.ZodUnion ? shape.options : [];
  if (named && others) return either(isWord, typed(named, own), typed(others, own));
  throw new Error(`no reader for a shape of type ${shape._zod.def.type}`);
}

export function typed<S extends Shape>(shape: S, own: Spellings = new Map()): Field<z.infer<S>> {
  const field = own.get(shape) ?? plainField(shape, hintOf(shape), own);
  return describedAs(shape, field) as Field<z.infer<S>>;
}

/** A field of its own, with the description that the shape has. */
export function describedAs<T>(shape: Shape, field: Field<T>): Field<T> {
  const description = z.globalRegistry.get(shape)?.description;
  return description ? described(description, field) : field;
}

type TypedKeys<S extends z.ZodRawShape> = { [K in keyof S]: Field<NonNullable<z.infer<S[K]>>> };

/** The field of each key of an object. */
export function typedKeys<S extends z.ZodRawShape>({ shape }: z.ZodObject<S>, own?: Spellings): TypedKeys<S> {
  return Object.fromEntries(Object.entries(shape).map(([key, each]) => [key, typed(each, own)])) as TypedKeys<S>;
}

// The parts from which case-shape.ts is declared. A shape is a zod schema of what is stored, with hints on what
// people may type. The hints bind case files only: results hold whatever a program ran, or a later version wrote.
import * as z from 'zod';

export interface Hint {
  /** What an object is called in messages: `a client`. */
  name?: string;
  least?: number;
  /** The largest number, or the length of the longest list. */
  most?: number;
  /** A list that must be written as one, even if it has a single item. */
  isAlwaysList?: true;
  /** The words that this version knows. */
  words?: readonly string[];
}

const HINTS = z.registry<Hint>();

export function hinted<T extends z.ZodType>(shape: T, hint: Hint): T {
  HINTS.add(shape, hint);
  return shape;
}

export const hintOf = (shape: z.core.$ZodType): Hint => HINTS.get(shape) ?? {};

export const number = (least: number, most: number): z.ZodInt => hinted(z.int().min(0), { least, most });

/** A number whose upper limit binds stored cases too. */
export const bounded = (least: number, most: number): z.ZodInt => hinted(z.int().min(0).max(most), { least, most });

/** One of an open list. */
export const word = <const W extends string>(words: readonly W[]): z.ZodType<W> =>
  hinted(z.string().meta({ examples: [...words] }), { words }) as unknown as z.ZodType<W>;

export const list = <T extends z.ZodType>(item: T, most: number): z.ZodArray<T> => hinted(z.array(item), { most });

export const object = <S extends z.ZodRawShape>(name: string, keys: S): z.ZodObject<S> =>
  hinted(z.object(keys), { name });

export const optional = <T extends z.ZodType>(shape: T, about: string): z.ZodOptional<T> =>
  shape.optional().describe(about);

export const flag = (about: string): z.ZodOptional<z.ZodBoolean> => optional(z.boolean(), about);

export const text = z.string();
export const count = z.int().min(0);
export const mark = z.literal(true).optional();
export const hex = z.string().regex(/^[0-9a-fA-F]*$/);
export const int64 = z.union([z.int(), z.string().regex(/^-?\d{1,20}$/)]).meta({ id: 'int64' });

/** Whether a value that fits this shape has only keys and words that this version knows. */
export function isUnderstood(shape: z.core.$ZodType, value: unknown): boolean {
  if (value === undefined || value === null) return true;
  if (shape instanceof z.ZodOptional || shape instanceof z.ZodNullable) return isUnderstood(shape.unwrap(), value);
  if (shape instanceof z.ZodArray) return (value as unknown[]).every((item) => isUnderstood(shape.element, item));
  if (shape instanceof z.ZodUnion) {
    return shape.options.some((option) => z.safeParse(option, value).success && isUnderstood(option, value));
  }
  if (shape instanceof z.ZodObject) {
    const { shape: keys } = shape;
    return Object.entries(value).every(([key, each]) => Object.hasOwn(keys, key) && isUnderstood(keys[key], each));
  }
  return hintOf(shape).words?.includes(value as string) ?? true;
}

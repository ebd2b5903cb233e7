/** A text that is made from an object, and can be made before it is needed. */
export interface MadeAhead<Source> {
  /** The source must not change after this. */
  prepare(source: Source): void;
  of(source: Source): string;
}

export function madeAhead<Source extends object>(make: (source: Source) => string): MadeAhead<Source> {
  const texts = new WeakMap<Source, string>();
  const of = (source: Source): string => texts.get(source) ?? make(source);
  return { prepare: (source) => void texts.set(source, of(source)), of };
}

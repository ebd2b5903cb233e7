import ffi from 'ffi-rs';

/**
 * Pointers, longs and sizes all cross as `word`, a bigint, and NULL is 0n. The alternatives in ffi-rs
 * round above 2^53 or crash on NULL.
 */
const TYPES = {
  int: ffi.DataType.I32,
  word: ffi.DataType.BigInt,
  string: ffi.DataType.String,
  void: ffi.DataType.Void,
};

interface Values {
  int: number;
  word: bigint;
  string: string;
  void: undefined;
}
type Type = keyof Values;
type Arguments<P extends Type[]> = { [I in keyof P]: Values[P[I]] };

/** Binds a function of one library. The symbol is looked up at the first call. */
export type NativeLibrary = <const P extends Type[], R extends Type>(
  name: string,
  params: P,
  result: R,
) => (...args: Arguments<P>) => Values[R];

/** Symbols are looked up in the library and then in its dependencies. An empty path stands for the whole process. */
export function openLibrary(library: string, path: string): NativeLibrary {
  ffi.open({ library, path });
  const bind = (funcName: string, params: Type[], result: Type) => {
    const [paramsType, retType] = [params.map((type) => TYPES[type]), TYPES[result]];
    return (...paramsValue: unknown[]): unknown =>
      ffi.load({
        library,
        funcName,
        paramsType,
        retType,
        paramsValue,
        errno: false,
        runInNewThread: false,
        freeResultMemory: false,
      });
  };
  return bind as NativeLibrary;
}

/** libc's own functions, and not a sanitizer's or a wrapper's. */
export const libc: NativeLibrary = openLibrary('libc', 'libc.so.6');

/** Native memory as a Buffer, with no copy. `memset` of no bytes turns the address into ffi-rs's kind of pointer. */
export function view(address: bigint, size: number): Buffer {
  const pointer = ffi.load({
    library: 'libc',
    funcName: 'memset',
    paramsType: [TYPES.word, TYPES.int, TYPES.word],
    retType: ffi.DataType.External,
    paramsValue: [address, 0, 0n],
  });
  return ffi.createExternalBuffer(pointer as ffi.JsExternal, size);
}

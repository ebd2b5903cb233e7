import { createRequire } from 'node:module';
import type * as Ffi from 'ffi-rs';

const ffi = createRequire(import.meta.url)('ffi-rs') as typeof Ffi;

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

/** Binds a function of one library. It runs on this thread, where no callback of ours can be answered meanwhile. */
export type NativeLibrary = <const P extends Type[], R extends Type>(
  name: string,
  params: P,
  result: R,
) => (...args: Arguments<P>) => Values[R];

/** The defaults. ffi-rs finds them faster than it finds that they are missing. */
const PLAIN = { errno: false, runInNewThread: false, freeResultMemory: false };

/** ffi-rs copies and hashes a library's key on every call, so the keys are short. */
const keys = new Map<string, string>();

function keyOf(path: string): string {
  const library = keys.get(path) ?? `${keys.size}`;
  ffi.open({ library, path });
  keys.set(path, library);
  return library;
}

/** Symbols are looked up in the library and then in its dependencies. */
export function openLibrary(path: string): NativeLibrary {
  const library = keyOf(path);
  const bind = (funcName: string, params: Type[], result: Type) => {
    const paramsType = params.map((type) => TYPES[type]);
    const [retType, paramsValue] = [TYPES[result], [] as unknown[]];
    const call = { library, funcName, paramsType, retType, paramsValue, ...PLAIN };
    return (...values: unknown[]): unknown => {
      call.paramsValue = values;
      return ffi.load(call);
    };
  };
  return bind as NativeLibrary;
}

export const libc: NativeLibrary = openLibrary('libc.so.6');

/** `memset` of no bytes returns its argument untouched, which converts between the two forms of a pointer. */
function convertPointer(value: unknown, from: Ffi.DataType, to: Ffi.DataType): unknown {
  const paramsType = [from, TYPES.int, TYPES.word];
  return ffi.load({
    library: keyOf('libc.so.6'),
    funcName: 'memset',
    paramsType,
    retType: to,
    paramsValue: [value, 0, 0n],
  });
}

/** Native memory as a Buffer, with no copy. Nothing is touched until the Buffer is read. */
export function mapMemory(address: bigint, size: number): Buffer {
  return ffi.createExternalBuffer(convertPointer(address, TYPES.word, ffi.DataType.External) as Ffi.JsExternal, size);
}

const dl = openLibrary('libdl.so.2');
/** Before glibc 2.34 the loader's functions are not in libc. */
export const loader = {
  open: dl('dlopen', ['string', 'int'], 'word'),
  error: dl('dlerror', [], 'word'),
  symbol: dl('dlsym', ['word', 'string'], 'word'),
  describe: dl('dladdr', ['word', 'word'], 'int'),
};

export const RTLD_LAZY = 1;
const libcHandle = loader.open('libc.so.6', RTLD_LAZY);

/** The function of libc itself, and not a library's or a sanitizer's wrapper. */
export const addressInLibc = (name: string): bigint => loader.symbol(libcHandle, name);

const RTLD_DEFAULT = 0n;

/** The function that Node itself would call. */
export const addressInProcess = (name: string): bigint => loader.symbol(RTLD_DEFAULT, name);

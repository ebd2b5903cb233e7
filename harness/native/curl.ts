import { Call, chain, runAside, runHere, runner } from './chain.ts';
import { openDesk } from './desk.ts';
import { openLibrary } from './ffi.ts';
import { openSecondStack } from './second-stack.ts';

export const OPTION = {
  WRITEDATA: 10001,
  URL: 10002,
  PROXY: 10004,
  WRITEFUNCTION: 20011,
  HEADERDATA: 10029,
  NOPROGRESS: 43,
  XFERINFODATA: 10057,
  SSL_VERIFYPEER: 64,
  HEADERFUNCTION: 20079,
  SSL_VERIFYHOST: 81,
  BUFFERSIZE: 98,
  NOSIGNAL: 99,
  CONNECT_ONLY: 141,
  SOCKOPTFUNCTION: 20148,
  SOCKOPTDATA: 10149,
  XFERINFOFUNCTION: 20219,
  HAPPY_EYEBALLS_TIMEOUT_MS: 271,
  WS_OPTIONS: 320,
  READDATA: 10009,
  READFUNCTION: 20012,
  UPLOAD: 46,
  ERRORBUFFER: 10010,
  HTTPHEADER: 10023,
  HTTPPROXYTUNNEL: 61,
  NOPROXY: 10177,
  VERBOSE: 41,
  STDERR: 10037,
} as const;

export const MULTI_OPTION = { SOCKETFUNCTION: 20001, TIMERFUNCTION: 20004 } as const;

export const WRITEFUNC_PAUSE = 0x10000001n;
export const READFUNC_PAUSE = 0x10000001n;
export const PAUSE = { CONT: 0n, RECV: 1n };
export const ERROR_SIZE = 256;
export const RAW_MODE = 1n;
export const NOAUTOPONG = 2n;

/** What the application may call in a callback or outside, and what may block. Each returns an int. */
export type NativeCall = [
  name: 'curl_ws_send' | 'curl_ws_start_frame' | 'curl_easy_send' | 'curl_easy_pause' | 'poll',
  ...values: bigint[],
];
/** Code that says which calls to make, and is told the result of each. Its caller knows on which thread they belong. */
export type Calls<T> = Generator<NativeCall, T, number>;

/** A callback's parameter that is an int. The rest of its word holds anything. */
export const intOf = (word: bigint): number => Number(BigInt.asIntN(32, word));

/** A callback's answer, or the calls to make and then the answer. */
export type Answer = bigint | Calls<bigint>;

/** The server, which runs on this thread too. */
export interface Neighbour {
  /** Whether a pause, a cleanup or a call on a multi handle might now wait for it. */
  mayBlock(): boolean;
  turn(): Promise<void> | undefined;
}

/** What gives a promise may call back. It runs on libcurl's thread, or where the neighbour allows, on a second stack. */
export interface Curl {
  /** A C function of up to four words. It makes the `first` calls, which are its own, before `body` runs. */
  makeCallback(body: (a: bigint, b: bigint, c: bigint, d: bigint) => Answer, first?: Call[]): bigint;
  /** A new call of this function, for a chain. */
  prepare(name: string): Call;
  /** Makes a chain of calls, as `call`, `callAside` and `pause` make one. */
  callAll(calls: Call[]): void;
  callAllAside(calls: Call[]): Promise<unknown>;
  callAllWithCallbacks(calls: Call[]): Promise<unknown>;
  shareWith(server: Neighbour): void;
  /** For a call that neither blocks nor calls back. */
  call(call: NativeCall): number;
  /** Always on libcurl's thread, as is `perform`, and one at a time. */
  callAside(call: NativeCall): Promise<number>;
  globalTrace(config: string): number;
  listAppend(list: bigint, line: string): bigint;
  listFree(list: bigint): void;
  globalInit(flags: bigint): number;
  globalCleanup(): void;
  version(): bigint;
  versionInfo(age: number): bigint;
  init(): bigint;
  duphandle(easy: bigint): bigint;
  reset(easy: bigint): void;
  perform(easy: bigint): Promise<number>;
  pause(easy: bigint, what: bigint): Promise<number>;
  cleanup(easy: bigint): Promise<unknown>;
  multiInit(): bigint;
  multiAdd(multi: bigint, easy: bigint): number;
  multiAddAside(multi: bigint, easy: bigint): Promise<number>;
  multiSetopt(multi: bigint, option: number, value: bigint): number;
  multiWait(multi: bigint, extra: bigint, extraCount: number, timeoutMs: number, ready: bigint): number;
  multiTimeout(multi: bigint, milliseconds: bigint): number;
  multiInfoRead(multi: bigint, left: bigint): bigint;
  multiRemove(multi: bigint, easy: bigint): Promise<number>;
  multiCleanup(multi: bigint): Promise<number>;
}

export function bindCurl(path: string, addressOf: (name: string) => bigint): Curl {
  const { sync, threaded } = openLibrary(path);
  const desk = openDesk(addressOf);
  // A sanitizer keeps track of each thread's stack, and would be misled by a second one.
  const isSanitized = addressOf('__sanitizer_set_report_path') !== 0n;
  let neighbour: Neighbour = { mayBlock: () => true, turn: () => undefined };
  const onSecondStack = isSanitized
    ? undefined
    : openSecondStack(desk, addressOf('swapcontext'), () => neighbour.turn());
  /** Without a second stack, the server still needs its turn after each call. */
  async function thenTurn<T>(call: Promise<T>): Promise<T> {
    const result = await call;
    if (!onSecondStack) await neighbour.turn();
    return result;
  }
  function callingBack(name: string, arity: number): (...values: bigint[]) => Promise<number> {
    const onThread = threaded(name, Array<'word'>(arity).fill('word'), 'int');
    return (...values) =>
      onSecondStack && !neighbour.mayBlock() ? onSecondStack(addressOf(name), values) : thenTurn(onThread(...values));
  }
  function prepare(name: string): Call {
    if (!addressOf(name)) throw new Error(`the library does not export ${name}`);
    return new Call(addressOf(name));
  }
  const prepared: Partial<Record<NativeCall[0], Call>> = {};
  function callOf([name, ...values]: NativeCall): Call {
    prepared[name] ??= prepare(name);
    return prepared[name].set(...values);
  }
  return {
    makeCallback: desk.makeCallback,
    prepare,
    callAll: runHere,
    callAllAside: runAside,
    callAllWithCallbacks: (calls) =>
      onSecondStack && !neighbour.mayBlock() ? onSecondStack(runner(), [chain(calls)]) : thenTurn(runAside(calls)),
    shareWith(server) {
      neighbour = server;
    },
    call(values) {
      const call = callOf(values);
      runHere([call]);
      return call.int();
    },
    async callAside(values) {
      const call = callOf(values);
      await runAside([call]);
      return call.int();
    },
    globalTrace: sync('curl_global_trace', ['string'], 'int'),
    listAppend: sync('curl_slist_append', ['word', 'string'], 'word'),
    listFree: sync('curl_slist_free_all', ['word'], 'void'),
    globalInit: sync('curl_global_init', ['word'], 'int'),
    globalCleanup: sync('curl_global_cleanup', [], 'void'),
    version: sync('curl_version', [], 'word'),
    versionInfo: sync('curl_version_info', ['int'], 'word'),
    init: sync('curl_easy_init', [], 'word'),
    duphandle: sync('curl_easy_duphandle', ['word'], 'word'),
    reset: sync('curl_easy_reset', ['word'], 'void'),
    perform: threaded('curl_easy_perform', ['word'], 'int'),
    pause: callingBack('curl_easy_pause', 2),
    cleanup: callingBack('curl_easy_cleanup', 1),
    multiInit: sync('curl_multi_init', [], 'word'),
    multiAdd: sync('curl_multi_add_handle', ['word', 'word'], 'int'),
    multiAddAside: callingBack('curl_multi_add_handle', 2),
    multiSetopt: sync('curl_multi_setopt', ['word', 'int', 'word'], 'int'),
    multiWait: sync('curl_multi_wait', ['word', 'word', 'int', 'int', 'word'], 'int'),
    multiTimeout: sync('curl_multi_timeout', ['word', 'word'], 'int'),
    multiInfoRead: sync('curl_multi_info_read', ['word', 'word'], 'word'),
    multiRemove: callingBack('curl_multi_remove_handle', 2),
    multiCleanup: callingBack('curl_multi_cleanup', 1),
  };
}

import { Call, type Chain, chain, runHere, type Word } from './chain.ts';
import { runner } from './chain-code.ts';
import { type CurlThread, startCurlThread } from './curl-thread.ts';
import { openDesk } from './desk.ts';
import { openLibrary } from './ffi.ts';
import { openSecondStack, type Turns } from './second-stack.ts';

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
  ...values: Word[],
];
/** Code that says which calls to make, and is told the result of each. Its caller knows on which thread they belong. */
export type Calls<T> = Generator<NativeCall, T, number>;

/** A callback's parameter that is an int. The rest of its word holds anything. */
export const intOf = (word: bigint): number => Number(BigInt.asIntN(32, word));

/** A callback's answer, or the calls to make and then the answer. */
export type Answer = bigint | Calls<bigint>;

/** The server, which runs on this thread too. */
export interface Neighbour extends Turns {
  /** Whether a pause, a cleanup or a call on a multi handle might now wait for it. */
  mayBlock(): boolean;
  /** Works while a call runs on libcurl's thread, if it does not do so by itself. */
  duringCall(thread: CurlThread): void;
}

/** What gives a promise may call back. It runs on libcurl's thread, or where the neighbour allows, on a second stack. */
export interface Curl {
  /** A C function of up to four words. It makes the `first` calls, which are its own, before `body` runs. */
  makeCallback(body: (a: bigint, b: bigint, c: bigint, d: bigint) => Answer, first?: Call[]): bigint;
  /** A new call of this function, for a chain. */
  prepare(name: string): Call;
  /** The same with its arguments, but made only once for each name and `place`. It must be in no chain that is running. */
  callOf(name: string, values: Word[], place?: number): Call;
  thread: CurlThread;
  /** Makes a chain of calls, as `call`, `callAside` and `pause` make one. */
  callAll(calls: Chain): void;
  callAllAside(calls: Chain): Promise<unknown>;
  callAllWithCallbacks(calls: Chain): Promise<unknown>;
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
  multiInit(): bigint;
  multiAdd(multi: bigint, easy: bigint): number;
  multiAddAside(multi: bigint, easy: bigint): Promise<number>;
  multiSetopt(multi: bigint, option: number, value: bigint): number;
  multiWait(multi: bigint, extra: bigint, extraCount: number, timeoutMs: number, ready: bigint): number;
  multiTimeout(multi: bigint, milliseconds: bigint): number;
  multiInfoRead(multi: bigint, left: bigint): bigint;
  multiRemove(multi: bigint, easy: bigint): Promise<number>;
}

export function bindCurl(path: string, addressOf: (name: string) => bigint): Curl {
  const sync = openLibrary(path);
  const desk = openDesk(addressOf);
  // A sanitizer keeps track of each thread's stack, and would be misled by a second one.
  const isSanitized = addressOf('__sanitizer_set_report_path') !== 0n;
  let neighbour: Neighbour = {
    mayBlock: () => true,
    duringCall() {},
    beforeCall: () => undefined,
    afterCall: () => undefined,
  };
  const onSecondStack = isSanitized ? undefined : openSecondStack(desk);
  const thread = startCurlThread(desk);
  async function onThread(target: bigint, values: Word[]): Promise<number> {
    const call = thread.call(target, values);
    neighbour.duringCall(thread);
    const result = await call;
    // Without a second stack, the server still needs its turn after each call.
    if (!onSecondStack) await neighbour.afterCall();
    return result;
  }
  const withCallbacks = (target: bigint, values: Word[]): Promise<number> =>
    onSecondStack && !neighbour.mayBlock() ? onSecondStack(target, values, neighbour) : onThread(target, values);
  function exported(name: string): bigint {
    const address = addressOf(name);
    if (!address) throw new Error(`the library does not export ${name}`);
    return address;
  }
  const prepared: Record<string, Call[]> = {};
  function callOf(name: string, values: Word[], place = 0): Call {
    prepared[name] ??= [];
    prepared[name][place] ??= new Call(exported(name));
    return prepared[name][place].set(values);
  }
  const intFunction =
    (name: string) =>
    (...values: Word[]): number =>
      callOf(name, values).run().int();
  return {
    makeCallback: desk.makeCallback,
    prepare: (name) => new Call(exported(name)),
    callOf,
    thread,
    callAll: runHere,
    callAllAside: (calls) => thread.call(runner(), [chain(calls)]),
    callAllWithCallbacks: (calls) => withCallbacks(runner(), [chain(calls)]),
    shareWith(server) {
      neighbour = server;
    },
    call: ([name, ...values]) => callOf(name, values).run().int(),
    callAside: ([name, ...values]) => thread.call(exported(name), values),
    globalTrace: sync('curl_global_trace', ['string'], 'int'),
    listAppend: sync('curl_slist_append', ['word', 'string'], 'word'),
    listFree: sync('curl_slist_free_all', ['word'], 'void'),
    globalInit: sync('curl_global_init', ['word'], 'int'),
    globalCleanup: sync('curl_global_cleanup', [], 'void'),
    version: sync('curl_version', [], 'word'),
    versionInfo: sync('curl_version_info', ['int'], 'word'),
    init: () => callOf('curl_easy_init', []).run().word(),
    duphandle: sync('curl_easy_duphandle', ['word'], 'word'),
    reset: sync('curl_easy_reset', ['word'], 'void'),
    perform: (easy) => thread.call(exported('curl_easy_perform'), [easy]),
    pause: (easy, what) => withCallbacks(exported('curl_easy_pause'), [easy, what]),
    multiInit: () => callOf('curl_multi_init', []).run().word(),
    multiAdd: intFunction('curl_multi_add_handle'),
    multiAddAside: (multi, easy) => withCallbacks(exported('curl_multi_add_handle'), [multi, easy]),
    multiSetopt: intFunction('curl_multi_setopt'),
    multiWait: intFunction('curl_multi_wait'),
    multiTimeout: intFunction('curl_multi_timeout'),
    multiInfoRead: (...values) => callOf('curl_multi_info_read', values).run().word(),
    multiRemove: (multi, easy) => withCallbacks(exported('curl_multi_remove_handle'), [multi, easy]),
  };
}

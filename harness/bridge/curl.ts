// libcurl's API as the application sees it. An easy handle is a small number, and there is one multi handle.
import { type Int64, toInt64 } from '../../model/trace/int64.ts';
import type { WsRecord } from '../../model/trace/trace.ts';
import type { Connection } from './connection.ts';
import { type Answers, type ChunkFields, type Code, EASY_CALLBACKS, type RecordFields } from './protocol.ts';

export const OPTION = {
  URL: 10002,
  PROXY: 10004,
  NOPROGRESS: 43,
  SSL_VERIFYPEER: 64,
  SSL_VERIFYHOST: 81,
  CAINFO: 10065,
  CAPATH: 10097,
  BUFFERSIZE: 98,
  NOSIGNAL: 99,
  CONNECT_ONLY: 141,
  HAPPY_EYEBALLS_TIMEOUT_MS: 271,
  WS_OPTIONS: 320,
  UPLOAD: 46,
  HTTPPROXYTUNNEL: 61,
  NOPROXY: 10177,
  VERBOSE: 41,
} as const;

export type Options = Partial<Record<keyof typeof OPTION, number | string | null>>;
export type EasyCallback = (typeof EASY_CALLBACKS)[number];

export const WRITEFUNC_PAUSE = 0x10000001;
export const READFUNC_ABORT = 0x10000000;
export const READFUNC_PAUSE = 0x10000001;
export const PAUSE = { CONT: 0, RECV: 1, SEND: 4 };
export const WS_OPTION = { RAW_MODE: 1, NOAUTOPONG: 2 };
/** The events of poll(2). */
export const POLL = { IN: 1, OUT: 4, ERR: 8, HUP: 16 };

export type Chunk = Omit<ChunkFields, 'record'> & { record: WsRecord | null };

/** A result code, with libcurl's own words for it. */
export interface Result {
  code: number;
  message?: string;
}

/** There is a chunk if the call returned OK. `overrun`: it wrote past `buflen`. */
export interface Received extends Result {
  chunk?: Chunk;
  overrun?: boolean;
}

const int64 = (decimal: string): Int64 => toInt64(BigInt(decimal));

export function recordOf(fields: RecordFields): WsRecord | null {
  if (!fields) return null;
  const [age, flags, offset, bytesleft, len] = fields;
  return { age, flags, offset: int64(offset), bytesleft: int64(bytesleft), len: len && int64(len) };
}

export const chunkOf = ({ size, crc, head, record }: ChunkFields): Chunk => ({
  size,
  crc,
  head,
  record: recordOf(record),
});

const resultOf = ({ code, text }: Code): Result => ({
  code,
  message: text ? Buffer.from(text, 'hex').toString().trimEnd() : undefined,
});

const sendResult = (answer: Answers['ws_send']): Result & { sent: number } => ({
  ...resultOf(answer),
  sent: answer.sent,
});

const received = (answer: Answers['ws_recv']): Received =>
  answer.code === 0 ? { code: 0, chunk: chunkOf(answer as ChunkFields), overrun: answer.overrun } : resultOf(answer);

const codeOf = ({ code }: { code: number }): number => code;

export type Curl = ReturnType<typeof curlOver>;

export function curlOver({ call, set, load }: Connection) {
  return {
    easyInit: (easy: number) => set('easy_init', easy),
    /** The duplicate takes the handle's number, and the original gets another. */
    easyDuphandle: (easy: number, original: number) => set('easy_duphandle', easy, original),
    easyReset: (easy: number) => set('easy_reset', easy),
    easyCleanup: (easy: number) => call('easy_cleanup', easy),
    easyPerform: (easy: number) => call('easy_perform', easy).then(resultOf),
    easyPause: (easy: number, what: number) => call('easy_pause', easy, what).then(resultOf),
    easyRecv: (easy: number, buflen: number) => call('easy_recv', easy, buflen).then(received),
    wsRecv: (easy: number, buflen: number) => call('ws_recv', easy, buflen).then(received),
    easySend(easy: number, bytes: Uint8Array, from: number) {
      load(bytes);
      return call('easy_send', easy, from).then(sendResult);
    },
    wsSend(easy: number, bytes: Uint8Array, from: number, fragsize: Int64, flags: number) {
      load(bytes);
      return call('ws_send', easy, from, fragsize, flags).then(sendResult);
    },
    /** The next `wsSend` or `wsRecv` has NULL for this argument. */
    passNull: (argument: 'buffer' | 'sent') => set(argument === 'buffer' ? 'null_buffer' : 'null_sent'),
    wsStartFrame: (easy: number, flags: number, length: Int64) =>
      call('ws_start_frame', easy, flags, length).then(codeOf),
    wsMeta: async (easy: number) => recordOf((await call('ws_meta', easy)).record),

    setOptions(easy: number, options: Options): void {
      for (const [name, value] of Object.entries(options)) {
        const option = OPTION[name as keyof Options];
        if (typeof value === 'string') load(Buffer.from(value));
        if (typeof value === 'number') set('set_long', easy, option, value);
        else set(value === null ? 'set_null' : 'set_text', easy, option);
      }
    },
    setCallback: (easy: number, name: EasyCallback) => set('set_callback', easy, EASY_CALLBACKS.indexOf(name)),
    /** There is one list, which `setHeaders` makes a handle's CURLOPT_HTTPHEADER. */
    slistAppend(line: string): void {
      load(Buffer.from(line));
      set('slist_append');
    },
    setHeaders: (easy: number) => set('set_headers', easy),
    slistFreeAll: () => set('slist_free_all'),
    setVariable(name: string, value: string): void {
      load(Buffer.from(`${name}=${value}`));
      set('putenv');
    },
    globalTrace: () => set('global_trace'),

    multiInit: () => set('multi_init'),
    multiSetCallbacks: () => set('multi_set_callbacks'),
    multiAddHandle: (easy: number) => call('multi_add_handle', easy).then(codeOf),
    multiRemoveHandle: (easy: number) => call('multi_remove_handle', easy).then(codeOf),
    multiPerform: () => call('multi_perform'),
    multiSocketAction: (fd: number, events: number) => call('multi_socket_action', fd, events),
    /** It does not wait. */
    multiWait: () => call('multi_wait'),
    multiTimeout: () => call('multi_timeout'),
    async multiInfoRead(): Promise<(Result & { easy: number }) | undefined> {
      const { easy, code = 0, text } = await call('multi_info_read');
      return easy === undefined ? undefined : { easy, ...resultOf({ code, text }) };
    },
    multiCleanup: () => call('multi_cleanup'),

    /** Until it is told otherwise, the write callback accepts each chunk without waiting for the application. */
    acceptChunks: (isAccepting: boolean) => set('accept_chunks', Number(isAccepting)),
    /** In the write callback: its chunk as it is now, with the record behind the last pointer that it got. */
    chunkAgain: () => call('chunk').then(chunkOf),
    /** In the read callback: the bytes that go into libcurl's buffer when it returns their count. */
    giveBytes: load,

    /** How many blocks libcurl holds, and how many allocations have failed since `failAllocation`. */
    allocations: () => call('allocations'),
    /** The nth allocation from now fails. With 0, none does. */
    failAllocation: (n: number) => set('fail_allocation', n),
    /** Gives how many blocks are left, and starts libcurl again. */
    globalCleanup: async () => (await call('global_cleanup')).live,

    /** Gives the events that each socket has. It also brings what is known of libcurl's sockets up to date. */
    poll: async (sockets: [fd: number, events: number][], timeoutMs = 0) =>
      (await call('poll', timeoutMs, ...sockets.flat())).ready,
    setSocketBuffers: (libcurl: SocketBuffers, server: SocketBuffers) =>
      set('socket_buffers', libcurl.send, libcurl.receive, server.send, server.receive),
    makeNonBlocking: (easy: number) => set('non_blocking', easy),
  };
}

/** SO_SNDBUF and SO_RCVBUF. Linux doubles them. */
export interface SocketBuffers {
  send: number;
  receive: number;
}

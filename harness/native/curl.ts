import { openLibrary } from './ffi.ts';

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
  WS_OPTIONS: 320,
} as const;

export const WRITEFUNC_PAUSE = 0x10000001n;
export const PAUSE_CONT = 0;
export const RAW_MODE = 1n;
export const NOAUTOPONG = 2n;

export interface Curl {
  globalInit(flags: bigint): number;
  globalCleanup(): void;
  version(): bigint;
  versionInfo(age: number): bigint;
  init(): bigint;
  duphandle(easy: bigint): bigint;
  reset(easy: bigint): void;
  /** Variadic in C. The 64-bit Linux calling conventions pass these arguments as they do fixed ones. */
  setopt(easy: bigint, option: number, value: bigint): number;
  setString(easy: bigint, option: number, value: string): number;
  perform(easy: bigint): Promise<number>;
  pause(easy: bigint, action: number): Promise<number>;
  cleanup(easy: bigint): Promise<void>;
  multiInit(): bigint;
  multiAdd(multi: bigint, easy: bigint): number;
  multiPerform(multi: bigint, running: bigint): Promise<number>;
  multiWait(multi: bigint, extra: bigint, extraCount: number, timeoutMs: number, ready: bigint): number;
  multiTimeout(multi: bigint, milliseconds: bigint): number;
  multiInfoRead(multi: bigint, left: bigint): bigint;
  multiRemove(multi: bigint, easy: bigint): Promise<number>;
  multiCleanup(multi: bigint): Promise<number>;
  wsMeta(easy: bigint): bigint;
  wsRecv(easy: bigint, buffer: bigint, buflen: bigint, received: bigint, record: bigint): number;
  wsSend(easy: bigint, data: bigint, size: bigint, sent: bigint, fragsize: bigint, flags: number): number;
}

export function bindCurl(path: string): Curl {
  const { sync, threaded } = openLibrary(path);
  return {
    globalInit: sync('curl_global_init', ['word'], 'int'),
    globalCleanup: sync('curl_global_cleanup', [], 'void'),
    version: sync('curl_version', [], 'word'),
    versionInfo: sync('curl_version_info', ['int'], 'word'),
    init: sync('curl_easy_init', [], 'word'),
    duphandle: sync('curl_easy_duphandle', ['word'], 'word'),
    reset: sync('curl_easy_reset', ['word'], 'void'),
    setopt: sync('curl_easy_setopt', ['word', 'int', 'word'], 'int'),
    setString: sync('curl_easy_setopt', ['word', 'int', 'string'], 'int'),
    perform: threaded('curl_easy_perform', ['word'], 'int'),
    pause: threaded('curl_easy_pause', ['word', 'int'], 'int'),
    cleanup: threaded('curl_easy_cleanup', ['word'], 'void'),
    multiInit: sync('curl_multi_init', [], 'word'),
    multiAdd: sync('curl_multi_add_handle', ['word', 'word'], 'int'),
    multiPerform: threaded('curl_multi_perform', ['word', 'word'], 'int'),
    multiWait: sync('curl_multi_wait', ['word', 'word', 'int', 'int', 'word'], 'int'),
    multiTimeout: sync('curl_multi_timeout', ['word', 'word'], 'int'),
    multiInfoRead: sync('curl_multi_info_read', ['word', 'word'], 'word'),
    multiRemove: threaded('curl_multi_remove_handle', ['word', 'word'], 'int'),
    multiCleanup: threaded('curl_multi_cleanup', ['word'], 'int'),
    wsMeta: sync('curl_ws_meta', ['word'], 'word'),
    wsRecv: sync('curl_ws_recv', ['word', 'word', 'word', 'word', 'word'], 'int'),
    wsSend: sync('curl_ws_send', ['word', 'word', 'word', 'word', 'word', 'int'], 'int'),
  };
}

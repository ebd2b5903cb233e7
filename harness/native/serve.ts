// Makes the call that each request names, and tells of each callback. clients/bridge.c does the same in C.
import { messageOf } from '../../model/errors.ts';
import { CODE } from '../../model/trace/trace.ts';
import type { Answers, Callback, ChunkFields, Code, Setting } from '../bridge/protocol.ts';
import { allocations, failAllocation } from './allocator.ts';
import { bytesAt, intOf, makeCallback } from './callback.ts';
import type { LoadedCurl } from './load.ts';
import { allocate, type Block, memcpy, withRoom } from './memory.ts';
import { exitNow, flush, readInto, readLine, say } from './pipes.ts';
import { chunkFields, readRecord } from './record.ts';
import { makeNonBlocking, pollSockets, setBuffers, socketStates, sockets, takeSocket } from './socket.ts';

const OPTION = { ERRORBUFFER: 10010, HTTPHEADER: 10023, SOCKOPTFUNCTION: 20148, SOCKOPTDATA: 10149 };
const MULTI_OPTION = { SOCKETFUNCTION: 20001, TIMERFUNCTION: 20004 };
const ERROR_SIZE = 256;
/** Byte offsets in struct CURLMsg. */
const MESSAGE = { easy: 8, result: 16, size: 24 };
/** Follows the buffer of a receive, to show a write past `buflen`. */
const CANARY = Buffer.alloc(16, 0xa5);
/** No chunk is this long, so the bytes of one that claims to be are not read. */
const LONGEST_CHUNK = 1 << 27;

/** A request's numbers are strings, since one of them can have 64 bits. */
type Handler<Answer> = (...words: string[]) => Answer;
type Handlers = { [Name in keyof Answers]: Handler<Answers[Name]> } & Record<Setting, Handler<void>>;

/** Serves requests until the input ends. */
export function serve({ curl, hasLen, exports }: LoadedCurl): void {
  const handles: bigint[] = [];
  const errorBuffers: Block[] = [];
  /** Where libcurl's functions put what they give back. */
  const out = allocate(16);
  let [multi, headers] = [0n, 0n];
  let [outgoing, outgoingSize, incoming] = [allocate(1 << 16), 0, allocate(1 << 17)];
  let isAccepting = false;
  let lastProgress = '';
  /** Looks at the chunk of the write callback that is running. */
  let currentChunk: (() => ChunkFields) | undefined;

  const easy = (number: string | bigint): bigint => handles[Number(number)] ?? 0n;
  const withSockets = <T>(message: T): T => ({ ...message, sockets: socketStates() });
  const countOut = (): number => Number(out.bytes.readBigUInt64LE());
  function made(what: string, handle: bigint): bigint {
    if (!handle) throw new Error(`libcurl gave no ${what}`);
    return handle;
  }
  function setopt(number: string, option: string | number, value: bigint): void {
    const code = curl.easy_setopt(easy(number), Number(option), value);
    if (code !== 0) say({ refused: Number(option), code });
  }

  /** Serves requests until one says what to return. Gives nothing at the end of the input. */
  function serveUntilReturn(): bigint | undefined {
    try {
      for (let line = readLine(); line !== undefined; line = readLine()) {
        for (const request of line.split(';')) {
          const [name = '', ...words] = request.split(' ');
          if (name === 'return') return BigInt(words[0] ?? 0);
          const answer = handlers[name as keyof Handlers](...words);
          if (answer) say(answer);
        }
      }
      return undefined;
    } catch (error) {
      say({ error: messageOf(error) });
      flush();
      return exitNow(2);
    }
  }

  function callBack(message: Callback): bigint {
    say(message);
    lastProgress = '';
    return serveUntilReturn() ?? exitNow(0);
  }

  /** For a callback whose result is known. */
  function tell(message: Callback, result = 0n): bigint {
    say({ ...message, returned: true });
    lastProgress = '';
    // These two are part of the trace, which a crash must not take.
    if (message.callback === 'write' || message.callback === 'debug') flush();
    return result;
  }

  function onWrite(data: bigint, one: bigint, count: bigint, number: bigint): bigint {
    const size = Number(BigInt.asUintN(64, one * count));
    const record = readRecord(curl.ws_meta(easy(number)), hasLen);
    const pointer = curl.ws_meta(easy(number));
    const bytes = bytesAt(data, size < LONGEST_CHUNK ? size : 0);
    const again = readRecord(pointer, hasLen);
    const message: Callback = { callback: 'write', easy: Number(number), ...chunkFields(size, bytes, record), again };
    if (isAccepting) return tell(withSockets(message), one * count);
    const outer = currentChunk;
    currentChunk = () => chunkFields(size, bytes, readRecord(pointer, hasLen));
    const answer = callBack(withSockets(message));
    currentChunk = outer;
    return answer;
  }

  function onRead(data: bigint, one: bigint, count: bigint, number: bigint): bigint {
    const answer = callBack({ callback: 'read', easy: Number(number), size: Number(one * count) });
    if (answer <= one * count && answer <= outgoingSize) memcpy(data, outgoing.address, answer);
    return answer;
  }

  const onHeader = (_data: bigint, one: bigint, count: bigint, number: bigint): bigint =>
    callBack({ callback: 'header', easy: Number(number), size: Number(one * count) });

  /** libcurl calls it several times in a row. A call is passed over if the kernel's counts show that it has no news. */
  function onProgress(number: bigint): bigint {
    const message = { callback: 'progress' as const, easy: Number(number), sockets: socketStates() };
    const news = `${number} ${message.sockets}`;
    if (news === lastProgress) return 0n;
    const answer = callBack(message);
    if (message.sockets.every((fields) => fields.length > 3)) lastProgress = news;
    return answer;
  }

  /** Types from 3 on are the payload, which the trace has already. */
  function onDebug(_easy: bigint, kind: bigint, data: bigint, size: bigint, number: bigint): bigint {
    const type = intOf(kind);
    if (type > 2) return 0n;
    return tell({
      callback: 'debug',
      easy: Number(number),
      type,
      hex: bytesAt(data, Number(size)).toString('hex'),
    });
  }

  /** In the order of EASY_CALLBACKS: the function, its option, and the option for its user data. */
  const callbacks = [
    [makeCallback(4, onWrite), 20011, 10001],
    [makeCallback(4, onRead), 20012, 10009],
    [makeCallback(4, onHeader), 20079, 10029],
    [makeCallback(1, onProgress), 20219, 10057],
    [makeCallback(5, onDebug), 20094, 10095],
  ] as const;
  const onNewSocket = makeCallback(2, (number, fd) => {
    takeSocket(Number(number), intOf(fd));
    return 0;
  });
  const onSocket = makeCallback(3, (_easy, fd, what) => tell({ callback: 'socket', fd: intOf(fd), what: intOf(what) }));
  const onTimer = makeCallback(2, (_multi, ms) => tell({ callback: 'timer', ms: Number(ms) }));

  /** The options by which the bridge learns a handle's errors and its socket. */
  function equip(number: string): void {
    const errors = errorBuffers[Number(number)] ?? allocate(ERROR_SIZE + 1);
    errorBuffers[Number(number)] = errors;
    setopt(number, OPTION.ERRORBUFFER, errors.address);
    setopt(number, OPTION.SOCKOPTFUNCTION, onNewSocket);
    setopt(number, OPTION.SOCKOPTDATA, BigInt(number));
  }

  function resultOf(number: string | number, code: number): Code {
    const errors = code === 0 || code === CODE.AGAIN ? undefined : errorBuffers[Number(number)]?.bytes;
    const text = errors?.toString('hex', 0, errors.indexOf(0));
    errors?.fill(0);
    return { code, text };
  }

  let nullFor: 'buffer' | 'sent' | undefined;
  /** The pointer, unless this call is to have NULL for it. */
  function argument(name: typeof nullFor, pointer: bigint): bigint {
    if (nullFor !== name) return pointer;
    nullFor = undefined;
    return 0n;
  }

  function receive(number: string, buflen: number, call: (buffer: bigint) => number): Answers['ws_recv'] {
    incoming = withRoom(incoming, buflen + CANARY.length);
    CANARY.copy(incoming.bytes, buflen);
    out.bytes.fill(0);
    const code = call(buflen > 0 ? incoming.address : 0n);
    if (code !== 0) return withSockets(resultOf(number, code));
    const record = readRecord(out.bytes.readBigInt64LE(8), hasLen);
    const filled = incoming.bytes.subarray(0, buflen + CANARY.length);
    const chunk = chunkFields(countOut(), filled.subarray(0, countOut()), record);
    return withSockets({ code, ...chunk, overrun: !CANARY.equals(filled.subarray(buflen)) });
  }

  function send(number: string, from: string, call: (bytes: bigint, size: bigint) => number): Answers['ws_send'] {
    out.bytes.fill(0);
    const code = call(outgoing.address + BigInt(from), BigInt(outgoingSize - Number(from)));
    return withSockets({ ...resultOf(number, code), sent: countOut() });
  }

  const ran = (code: number): Answers['multi_perform'] => withSockets({ code, running: out.bytes.readInt32LE() });

  const handlers: Handlers = {
    bytes(size) {
      outgoingSize = Number(size);
      outgoing = withRoom(outgoing, outgoingSize + 1);
      readInto(outgoing.bytes, outgoingSize);
      outgoing.bytes[outgoingSize] = 0;
    },
    set_long: (number, option, value) => setopt(number, option, BigInt(value)),
    set_text: (number, option) => setopt(number, option, outgoing.address),
    set_null: (number, option) => setopt(number, option, 0n),
    set_headers: (number) => setopt(number, OPTION.HTTPHEADER, headers),
    set_callback(number, kind) {
      const [pointer, option, dataOption] = callbacks[Number(kind)] ?? callbacks[0];
      setopt(number, option, pointer);
      setopt(number, dataOption, BigInt(number));
    },
    slist_append() {
      headers = made('list', curl.slist_append(headers, outgoing.address));
    },
    slist_free_all() {
      curl.slist_free_all(headers);
      headers = 0n;
    },
    multi_set_callbacks() {
      curl.multi_setopt(multi, MULTI_OPTION.SOCKETFUNCTION, onSocket);
      curl.multi_setopt(multi, MULTI_OPTION.TIMERFUNCTION, onTimer);
    },
    global_trace: () => void (exports('curl_global_trace') && curl.global_trace('ws')),
    fail_allocation: (n) => failAllocation(Number(n)),
    socket_buffers: (a, b, c, d) => setBuffers(Number(a), Number(b), Number(c), Number(d)),
    accept_chunks(flag) {
      isAccepting = flag === '1';
    },
    null_buffer() {
      nullFor = 'buffer';
    },
    null_sent() {
      nullFor = 'sent';
    },
    putenv() {
      const [name = '', value] = outgoing.bytes.toString('latin1', 0, outgoingSize).split('=');
      process.env[name] = value;
    },
    non_blocking: (number) => makeNonBlocking(Number(number)),

    easy_init(number) {
      handles[Number(number)] = made('easy handle', curl.easy_init());
      equip(number);
    },
    easy_duphandle(number, original) {
      handles[Number(original)] = easy(number);
      handles[Number(number)] = made('easy handle', curl.easy_duphandle(easy(original)));
    },
    easy_reset(number) {
      curl.easy_reset(easy(number));
      equip(number);
    },
    easy_cleanup(number) {
      curl.easy_cleanup(easy(number));
      handles[Number(number)] = 0n;
      sockets.delete(Number(number));
      return {};
    },
    easy_perform(number) {
      lastProgress = '';
      return withSockets(resultOf(number, curl.easy_perform(easy(number))));
    },
    easy_pause: (number, what) => withSockets(resultOf(number, curl.easy_pause(easy(number), Number(what)))),
    easy_recv: (number, buflen) =>
      receive(number, Number(buflen), (buffer) => curl.easy_recv(easy(number), buffer, BigInt(buflen), out.address)),
    easy_send: (number, from) =>
      send(number, from, (bytes, size) => curl.easy_send(easy(number), bytes, size, out.address)),
    ws_recv: (number, buflen) =>
      receive(number, Number(buflen), (buffer) =>
        curl.ws_recv(easy(number), argument('buffer', buffer), BigInt(buflen), out.address, out.address + 8n),
      ),
    ws_send: (number, from, fragsize, flags) =>
      send(number, from, (bytes, size) =>
        curl.ws_send(
          easy(number),
          argument('buffer', bytes),
          size,
          argument('sent', out.address),
          BigInt(fragsize),
          Number(flags),
        ),
      ),
    ws_start_frame(number, flags, length) {
      if (!exports('curl_ws_start_frame')) throw new Error('the library does not export curl_ws_start_frame');
      return resultOf(number, curl.ws_start_frame(easy(number), Number(flags), BigInt(length)));
    },
    ws_meta: (number) => ({ record: readRecord(curl.ws_meta(easy(number)), hasLen) }),

    multi_init() {
      multi = made('multi handle', curl.multi_init());
    },
    multi_add_handle: (number) => ({ code: curl.multi_add_handle(multi, easy(number)) }),
    multi_remove_handle: (number) => ({ code: curl.multi_remove_handle(multi, easy(number)) }),
    multi_perform: () => ran(curl.multi_perform(multi, out.address)),
    multi_socket_action: (fd, events) => ran(curl.multi_socket_action(multi, Number(fd), Number(events), out.address)),
    multi_wait() {
      out.bytes.fill(0);
      curl.multi_wait(multi, 0n, 0, 0, out.address);
      return { ready: out.bytes.readInt32LE() };
    },
    multi_timeout: () => ({ code: curl.multi_timeout(multi, out.address), ms: Number(out.bytes.readBigInt64LE()) }),
    multi_info_read() {
      const address = curl.multi_info_read(multi, out.address);
      if (!address) return {};
      const message = bytesAt(address, MESSAGE.size);
      const number = handles.indexOf(message.readBigInt64LE(MESSAGE.easy));
      return { easy: number, ...resultOf(number, message.readInt32LE(MESSAGE.result)) };
    },
    multi_cleanup() {
      curl.multi_cleanup(multi);
      return {};
    },
    global_cleanup() {
      curl.global_cleanup();
      const { live } = allocations;
      if (curl.global_init() !== 0) throw new Error('curl_global_init_mem failed after curl_global_cleanup');
      return { live };
    },

    chunk: () => (currentChunk as () => ChunkFields)(),
    allocations: () => allocations,
    // In this order, a socket that has nothing ready had dealt with all that had reached it.
    poll: (timeoutMs, ...pairs) => ({ ...withSockets({}), ready: pollSockets(Number(timeoutMs), pairs.map(Number)) }),
  };

  serveUntilReturn();
}

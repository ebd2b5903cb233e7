// Sends requests to a bridge, and pairs its answers with them. A callback opens a new level, so they form a stack.
// A round trip costs more than most calls, so requests that are made with no `await` between them share one.
import type { Writable } from 'node:stream';
import type { Answers, Callback, Message, Setting, SocketFields } from './protocol.ts';

type Word = number | string;

/** Requests that went out in one write, and have not all had their answers. */
export interface Batch {
  /** The bridge may be in any of these, since it keeps its answers until it has the last. */
  requests: { name: keyof Answers | Setting; words: Word[] }[];
  /** By `performance.now`. */
  since: number;
}

interface OpenBatch extends Batch {
  waiting: { resolve(answer: never): void; reject(error: unknown): void }[];
}

/** Whoever runs the case of the moment. */
export interface Listener {
  /** Gives what the callback returns. It may make requests first. */
  onCallback(callback: Callback): Promise<number> | number;
  onSockets(sockets: SocketFields[]): void;
  /** The bridge has been given something to do. */
  onRequest(): void;
  onRefused(option: number, code: number): void;
}

export interface Connection {
  listen(listener: Listener): void;
  call<Name extends keyof Answers>(name: Name, ...words: Word[]): Promise<Answers[Name]>;
  set(name: Setting, ...words: Word[]): void;
  /** Puts these bytes into the bridge's buffer, unless they are there. */
  load(bytes: Uint8Array): void;
  /** Takes a line of the bridge's. */
  hear(line: string): void;
  /** How many it has written, apart from libcurl's own trace. While this stays the same, it is in the same call. */
  heard(): number;
  /** The innermost is the last. */
  openBatches(): Batch[];
  /** Makes every open and later call throw this. Only the first counts. */
  fail(error: unknown): void;
  throwIfFailed(): void;
}

export function connect(input: Writable): Connection {
  const open: OpenBatch[] = [];
  let listener: Listener | undefined;
  let failure: { error: unknown } | undefined;
  let next: OpenBatch = { requests: [], waiting: [], since: 0 };
  /** The settings, a line each, and then the calls, which share a line so that a callback cannot come between them. */
  let [settings, calls] = ['', [] as string[]];
  let loaded: Uint8Array | undefined;
  let heard = 0;

  function flush(): void {
    input.write(`${settings}${calls.join(';')}\n`, 'latin1');
    if (next.waiting.length > 0) open.push({ ...next, since: performance.now() });
    [settings, calls, next] = ['', [], { requests: [], waiting: [], since: 0 }];
    listener?.onRequest();
  }
  function set(name: Setting, ...words: Word[]): void {
    settings += `${[name, ...words].join(' ')}\n`;
    next.requests.push({ name, words });
  }
  function fail(error: unknown): void {
    failure ??= { error };
    for (const { reject } of [...open, next].flatMap(({ waiting }) => waiting)) reject(failure.error);
  }
  async function answer(callback: Callback): Promise<void> {
    const result = await listener?.onCallback(callback);
    if (failure || callback.returned) return;
    calls.push(`return ${result ?? 0}`);
    flush();
  }
  function take(message: Message): void {
    if (!('callback' in message && message.callback === 'debug')) heard++;
    if (message.sockets) listener?.onSockets(message.sockets);
    if ('callback' in message) answer(message).catch(fail);
    else if ('error' in message) throw new Error(message.error);
    else if ('refused' in message) listener?.onRefused(message.refused, message.code);
    else {
      const { waiting = [] } = open.at(-1) ?? {};
      waiting.shift()?.resolve(message as never);
      if (waiting.length === 0) open.pop();
    }
  }

  return {
    listen(another) {
      listener = another;
    },
    call(name, ...words) {
      if (failure) return Promise.reject(failure.error);
      if (calls.push([name, ...words].join(' ')) === 1) queueMicrotask(flush);
      next.requests.push({ name, words });
      return new Promise((resolve, reject) => next.waiting.push({ resolve, reject }));
    },
    set,
    load(bytes) {
      if (bytes === loaded) return;
      loaded = bytes;
      set('bytes', bytes.length);
      settings += Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
    },
    hear(line) {
      try {
        if (!failure) take(JSON.parse(line) as Message);
      } catch (error) {
        fail(
          error instanceof SyntaxError ? new Error(`the bridge wrote ${JSON.stringify(line.slice(0, 200))}`) : error,
        );
      }
    },
    heard: () => heard,
    openBatches: () => open,
    fail,
    throwIfFailed() {
      if (failure) throw failure.error;
    },
  };
}

// Sends requests to a bridge, and pairs its answers with them. A callback opens a new level, so they form a stack.
import type { Writable } from 'node:stream';
import type { Answers, Callback, Message, Setting, SocketFields } from './protocol.ts';

type Word = number | string;

/** A request that has had no answer yet. */
export interface OpenCall {
  name: keyof Answers;
  words: Word[];
  /** By `performance.now`. */
  since: number;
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
  /** How many it has written. While this stays the same, it is in the same call. */
  heard(): number;
  /** The innermost is the last. */
  openCalls(): OpenCall[];
  /** Makes every open and later call throw this. Only the first counts. */
  fail(error: unknown): void;
  throwIfFailed(): void;
}

export function connect(input: Writable): Connection {
  const open: (OpenCall & { resolve(answer: never): void; reject(error: unknown): void })[] = [];
  let listener: Listener | undefined;
  let failure: { error: unknown } | undefined;
  let unsent = '';
  let loaded: Uint8Array | undefined;
  let heard = 0;

  function set(name: string, ...words: Word[]): void {
    unsent += `${[name, ...words].join(' ')}\n`;
  }
  function flush(): void {
    input.write(unsent, 'latin1');
    unsent = '';
    listener?.onRequest();
  }
  function fail(error: unknown): void {
    failure ??= { error };
    for (const { reject } of open) reject(failure.error);
  }
  async function answer(callback: Callback): Promise<void> {
    const result = await listener?.onCallback(callback);
    if (failure) return;
    set('return', result ?? 0);
    flush();
  }
  function take(message: Message): void {
    if (message.sockets) listener?.onSockets(message.sockets);
    if ('callback' in message) answer(message).catch(fail);
    else if ('error' in message) throw new Error(message.error);
    else if ('refused' in message) listener?.onRefused(message.refused, message.code);
    else open.pop()?.resolve(message as never);
  }

  return {
    listen(next) {
      listener = next;
    },
    call(name, ...words) {
      if (failure) return Promise.reject(failure.error);
      set(name, ...words);
      flush();
      return new Promise((resolve, reject) => open.push({ name, words, since: performance.now(), resolve, reject }));
    },
    set,
    load(bytes) {
      if (bytes === loaded) return;
      loaded = bytes;
      set('bytes', bytes.length);
      unsent += Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
    },
    hear(line) {
      heard++;
      try {
        if (!failure) take(JSON.parse(line) as Message);
      } catch (error) {
        fail(
          error instanceof SyntaxError ? new Error(`the bridge wrote ${JSON.stringify(line.slice(0, 200))}`) : error,
        );
      }
    },
    heard: () => heard,
    openCalls: () => open,
    fail,
    throwIfFailed() {
      if (failure) throw failure.error;
    },
  };
}

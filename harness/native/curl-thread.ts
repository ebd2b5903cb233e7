// The thread for the calls that may block. It asks at the desk by ringing a bell, which is a pipe, and then sleeps on
// a semaphore until it has its answer. Node's event loop hears the bell, but a wait that listens itself is quicker.
import { readSync } from 'node:fs';
import { Socket, type SocketConstructorOpts } from 'node:net';
import { type ThreadWatch, threadWatch } from './activity.ts';
import { Call, chain, runHere, type Word } from './chain.ts';
import { runner } from './chain-code.ts';
import { type Desk, wayOf } from './desk.ts';
import { addressInProcess, libc } from './ffi.ts';
import { allocate, intsOf } from './memory.ts';
import { POLL, tellReady, type Watched } from './readiness.ts';

/** A wait that watches it answers its questions as they come. */
export interface CurlThread extends ThreadWatch, Watched {
  /** Starts a call there. The one before must have returned. */
  call(target: bigint, values: Word[]): Promise<number>;
  isInCall(): boolean;
  /** Lets it have the processor, and answers what it asks meanwhile. */
  letRun(): void;
}

const O_NONBLOCK_CLOEXEC = 0o2004000;
const UV_THREAD_HAS_STACK_SIZE = 1n;
const STACK_SIZE = 8n << 20n;
/** The server must get a turn even if libcurl calls back without end. */
const MOST_ANSWERS_IN_A_ROW = 32;

/** These go through a sanitizer's wrappers, since it has to know of the thread and of what orders its work. */
const callOf = (name: string, ...values: Word[]): Call => new Call(addressInProcess(name), ...values);

export function startCurlThread(desk: Desk): CurlThread {
  const [ends, byte, semaphore, options] = [allocate(8), allocate(1), allocate(64), allocate(16)];
  const hasPipe = libc('pipe2', ['word', 'int'], 'int')(ends.address, O_NONBLOCK_CLOEXEC) === 0;
  const [bell = -1, rope = -1] = intsOf(ends);
  // libuv's semaphore, unlike libc's, goes on waiting after a signal.
  const asking = chain([callOf('write', rope, byte.address, 1), callOf('uv_sem_wait', semaphore.address)]);
  const byBell = wayOf(runner(), asking, 0n);
  const wake = callOf('uv_sem_post', semaphore.address);
  const giveWay = callOf('sched_yield');
  const hear = callOf('read', bell, allocate(1).address, 1);
  let settle: ((result: number) => void) | undefined;

  function answerAll(): void {
    for (let answers = 1; ; answers++) {
      const result = desk.answer();
      if (result !== undefined) {
        desk.open();
        settle?.(result);
        settle = undefined;
        return;
      }
      const goesOn = answers < MOST_ANSWERS_IN_A_ROW;
      runHere(goesOn ? [wake, giveWay, hear] : [wake]);
      if (!goesOn || hear.int() !== 1) return;
    }
  }

  const buffer = Buffer.alloc(1);
  const { calls, watch } = threadWatch();
  const thread: CurlThread = {
    ...watch,
    fd: bell,
    awaited: () => POLL.IN,
    onReady() {
      readSync(bell, buffer, 0, 1, null);
      answerAll();
    },
    call(target, values) {
      desk.open(byBell);
      desk.order(target, values);
      wake.run();
      return new Promise((resolve) => (settle = resolve));
    },
    isInCall: () => settle !== undefined,
    letRun() {
      runHere([giveWay, hear]);
      if (hear.int() === 1) answerAll();
    },
  };

  options.bytes.writeBigInt64LE(UV_THREAD_HAS_STACK_SIZE);
  options.bytes.writeBigInt64LE(STACK_SIZE, 8);
  const life = chain([...calls, new Call(desk.makeBottom())]);
  const init = callOf('uv_sem_init', semaphore.address, 0n);
  const create = callOf('uv_thread_create_ex', allocate(8).address, options.address, runner(), life);
  desk.open(byBell);
  if (hasPipe) runHere([init, create]);
  if (!hasPipe || create.int() !== 0) throw new Error('this system lets the worker start no thread');
  // Its first question is for an order, and stays open until there is one.
  for (let hasAsked = false; !hasAsked; ) {
    tellReady([{ ...thread, onReady: () => (hasAsked = readSync(bell, buffer, 0, 1, null) === 1) }], -1);
  }
  desk.open();
  // Node's type declarations lack `onread` here.
  new Socket({ fd: bell, writable: false, onread: { buffer, callback: answerAll } } as SocketConstructorOpts);
  return thread;
}

// The sockets and the timer that libcurl has asked an event loop to watch.
import { LONGEST_SLEEP_MS } from '../../native/activity.ts';
import { type Curl, intOf, MULTI_OPTION } from '../../native/curl.ts';
import { POLL, readyFor } from '../../native/readiness.ts';
import { check } from './multi-handle.ts';

/** CURL_POLL_IN and CURL_POLL_OUT, which CURL_CSELECT_IN and CURL_CSELECT_OUT equal. */
export const WANT = { IN: 1, OUT: 2 };
const POLL_REMOVE = 4;
const CSELECT_ERR = 4;
const SOCKET_TIMEOUT = -1;

/** The arguments of curl_multi_socket_action. */
export interface WakeUp {
  fd: number;
  events: number;
}

// A worker runs one case at a time, and a callback is never freed, so there is one loop.
const sockets = new Map<number, number>();
let timerDue: number | undefined;
let isShort = false;
let callbacks: { socket: bigint; timer: bigint } | undefined;

export function attachLoop(curl: Curl, multi: bigint): void {
  callbacks ??= {
    socket: curl.makeCallback((_easy, socket, action) => {
      const fd = intOf(socket);
      const what = intOf(action);
      if (what === POLL_REMOVE || what === 0) sockets.delete(fd);
      else sockets.set(fd, what);
      return 0n;
    }),
    timer: curl.makeCallback((_multi, milliseconds) => {
      timerDue = milliseconds < 0n ? undefined : performance.now() + Number(milliseconds);
      isShort = milliseconds < LONGEST_SLEEP_MS / 2;
      return 0n;
    }),
  };
  sockets.clear();
  timerDue = undefined;
  check('setopt', curl.multiSetopt(multi, MULTI_OPTION.SOCKETFUNCTION, callbacks.socket));
  check('setopt', curl.multiSetopt(multi, MULTI_OPTION.TIMERFUNCTION, callbacks.timer));
}

function eventsOn(fd: number, wanted: number): number {
  const ready = readyFor(fd, (wanted & WANT.IN ? POLL.IN : 0) | (wanted & WANT.OUT ? POLL.OUT : 0));
  const readable = ready & (POLL.IN | POLL.HUP) ? WANT.IN : 0;
  return readable | (ready & POLL.OUT ? WANT.OUT : 0) | (ready & POLL.ERR ? CSELECT_ERR : 0);
}

/** All that would wake the loop now. The timer fires once. */
export function wakeUps(): WakeUp[] {
  const all = [...sockets].map(([fd, wanted]) => ({ fd, events: eventsOn(fd, wanted) })).filter(({ events }) => events);
  if (timerDue === undefined || timerDue > performance.now()) return all;
  timerDue = undefined;
  return [...all, { fd: SOCKET_TIMEOUT, events: 0 }];
}

/** Whether the timer will wake the loop soon. One that libcurl set for a second or more only looks after a transfer. */
export const isTimerNear = (): boolean => timerDue !== undefined && isShort;

export const isWatched = (fd: number): boolean => ((sockets.get(fd) ?? 0) & WANT.IN) !== 0;

// The sockets and the timer that libcurl has asked an event loop to watch.
import { type Curl, POLL } from '../../bridge/curl.ts';
import { LONGEST_SLEEP_MS } from '../../stepper/system-call.ts';
import type { DriverRun } from './driver.ts';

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

export interface EventLoop extends Required<Pick<DriverRun, 'onMultiCallback'>> {
  /** All that would wake the loop now. The timer fires once. */
  wakeUps(): Promise<WakeUp[]>;
  /** Whether the timer will wake the loop soon. One that libcurl set for a second or more only looks after a transfer. */
  isTimerNear(): boolean;
  watches(fd: number, want: number): boolean;
}

const toPoll = (wanted: number): number => (wanted & WANT.IN ? POLL.IN : 0) | (wanted & WANT.OUT ? POLL.OUT : 0);
const fromPoll = (ready = 0): number =>
  (ready & (POLL.IN | POLL.HUP) ? WANT.IN : 0) |
  (ready & POLL.OUT ? WANT.OUT : 0) |
  (ready & POLL.ERR ? CSELECT_ERR : 0);

export function eventLoop(curl: Curl): EventLoop {
  const sockets = new Map<number, number>();
  let timer: { due: number; isNear: boolean } | undefined;
  return {
    onMultiCallback(callback) {
      if (callback.callback === 'timer') {
        const { ms } = callback;
        timer = ms < 0 ? undefined : { due: performance.now() + ms, isNear: ms < LONGEST_SLEEP_MS / 2 };
      } else if (callback.what === POLL_REMOVE || callback.what === 0) sockets.delete(callback.fd);
      else sockets.set(callback.fd, callback.what);
      return 0;
    },
    async wakeUps() {
      const ready = await curl.poll([...sockets].map(([fd, wanted]) => [fd, toPoll(wanted)]));
      const all = [...sockets.keys()]
        .map((fd, i) => ({ fd, events: fromPoll(ready[i]) }))
        .filter(({ events }) => events);
      if (!timer || timer.due > performance.now()) return all;
      timer = undefined;
      return [...all, { fd: SOCKET_TIMEOUT, events: 0 }];
    },
    isTimerNear: () => timer?.isNear ?? false,
    watches: (fd, want) => ((sockets.get(fd) ?? 0) & want) !== 0,
  };
}

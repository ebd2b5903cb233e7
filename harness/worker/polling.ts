import { setImmediate, setTimeout } from 'node:timers/promises';
import { libc } from '../native/ffi.ts';

const yieldCpu = libc.sync('sched_yield', [], 'int');

/**
 * Waits before the next look at a fact that no event announces, such as an empty receive queue.
 * It usually holds within microseconds, so only a long wait gives up the processor for a timer.
 */
export function nextLook(fruitlessLooks: number): Promise<void> {
  if (fruitlessLooks > 200) return setTimeout(1);
  if (fruitlessLooks > 0) yieldCpu();
  return setImmediate();
}

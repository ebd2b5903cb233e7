import { setImmediate, setTimeout } from 'node:timers/promises';

/** A fact usually holds within microseconds, so only a wait of more looks than this gives up the processor. */
const QUICK_LOOKS = 20;

/** Waits before the next look at a fact that no event announces. The server runs meanwhile. */
export const beforeLook = (fruitlessLooks: number): Promise<void> =>
  fruitlessLooks < QUICK_LOOKS ? setImmediate() : setTimeout(1);

/** Lets the event loop take in whatever has reached our pipes and sockets. */
export async function takeIn(traffic: () => number = () => 0): Promise<void> {
  for (let before = -1, rounds = 0; before !== traffic() && rounds < 100; rounds++) {
    before = traffic();
    await setImmediate();
    await setImmediate();
  }
}

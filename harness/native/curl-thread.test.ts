import { expect, it } from 'vitest';
import { Call } from './chain.ts';
import { startCurlThread } from './curl-thread.ts';
import { openDesk } from './desk.ts';
import { addressInLibc } from './ffi.ts';
import { allocate, intsOf, view } from './memory.ts';
import { tellReady } from './readiness.ts';

const desk = openDesk(addressInLibc);
const thread = startCurlThread(desk);

const WAITS = {
  'the event loop': () => {},
  'giving way': () => {
    while (thread.isInCall()) thread.letRun();
  },
  poll: () => {
    while (thread.isInCall()) tellReady([thread], -1);
  },
};

it.each(Object.entries(WAITS))('answers hundreds of callbacks, waiting by %s', async (_, wait) => {
  const block = allocate(4 * 200);
  const ints = intsOf(block);
  ints.set(Array.from(ints, (_, i) => (i * 77) % 200));
  const compare = desk.makeCallback((a, b) => BigInt(view(a, 4).readInt32LE() - view(b, 4).readInt32LE()));
  const sorted = thread.call(addressInLibc('qsort'), [block.address, 200, 4, compare]);
  wait();
  await sorted;
  expect([...ints]).toEqual(Array.from(ints, (_, i) => i));
});

it("makes a callback's calls on the thread that called it, which is not this one", async () => {
  const own = await thread.call(addressInLibc('pthread_self'), []);
  const callback = desk.makeCallback(function* () {
    return BigInt(yield ['pthread_self']);
  });
  expect(await thread.call(callback, [])).toBe(own);
  expect(new Call(addressInLibc('pthread_self')).run().int()).not.toBe(own);
});

it('does not wait for an answer to a callback under a plain call, and works afterwards', async () => {
  const callback = desk.makeCallback(() => 7n);
  expect(new Call(callback, 3).run().int()).toBe(3);
  expect(await thread.call(callback, [3])).toBe(7);
});

import { expect, it } from 'vitest';
import { play } from './playback.ts';

/** How many single pings follow a flood, if the client sends `bytesAfter(n)` in answer to the nth. */
function singlePings(bytesAfter) {
  let [pings, heard] = [0, 0];
  const channel = {
    write([bytes]) {
      if (bytes.length === 2) heard += bytesAfter(++pings);
    },
    bytesHeard: () => heard,
    bytesWritten: () => 0,
    bytesSent: () => 0,
    isOpen: () => true,
    listen() {},
    setReading() {},
    end() {},
  };
  const steps = ['stop-reading', 'flood', 'read-again'].map((deed) => ({ at: 0, do: deed }));
  const playback = play({ frames: [], steps }, '', channel, () => {});
  while (playback.next()) playback.step();
  return pings;
}

it.each([
  ['has kept nothing', () => 6, 32],
  ['gives up what it has kept a little at a time', (n) => (n <= 500 ? 60 : 6), 532],
  ['never stops', () => 2000, 60_032],
])('pings a client that %s after a flood until it has drawn all', (_, bytesAfter, expected) => {
  expect(singlePings(bytesAfter)).toBe(expected);
});

// What RFC 6455 asks of every frame that a client sends, whoever wanted it.
import { type ClientFault, firstIllegalFromClient } from '../../model/obligations/legality.ts';
import type { ClientFrame } from '../client-side.ts';
import type { Reading } from '../reading.ts';

const FAULT_WORDS: Record<Exclude<ClientFault, 'length-not-shortest'>, string> = {
  unmasked: 'not masked',
  'reserved-bit': 'with a reserved bit',
  'reserved-opcode': 'with a reserved opcode',
  'fragmented-control': 'fragmented',
  'long-control': 'too long',
  'stray-continuation': 'of no message',
  'interleaved-message': 'inside another message',
};

/** Reports the first illegal frame, at which a server fails the connection. Those `reported` have a breach already. */
export function checkLegal({ ledger }: Reading, frames: ClientFrame[], reported: Set<ClientFrame>): void {
  if (frames.length > 0) ledger.breaks('client-frames-legal', false);
  const { index = -1, fault } = firstIllegalFromClient(frames.map(({ wire }) => wire)) ?? {};
  const illegal = frames[index];
  if (!illegal || !fault || reported.has(illegal)) return;
  const { wire, event } = illegal;
  const words = fault === 'length-not-shortest' ? `with a length of ${wire.lengthBits} bits` : FAULT_WORDS[fault];
  ledger.add({
    rule: 'client-frames-legal',
    field: 'frame',
    expected: ['aLegalFrame'],
    observed: ['illegalFrame', wire, words],
    event,
  });
}

/**
 * How many of this many frames must repeat an earlier masking key before chance is no explanation. With random keys,
 * the odds of so many are below 1 in 10^12 for any number of frames up to a million.
 */
export const tooManyRepeats = (frames: number): number => Math.max(2, Math.ceil(frames / 50));

export function checkMasks({ ledger }: Reading, frames: ClientFrame[]): void {
  const masks = frames.map(({ wire }) => wire.mask).filter((mask) => typeof mask === 'number');
  const most = tooManyRepeats(masks.length);
  const keys = new Set(masks).size;
  const following = frames.filter(({ wire }) => wire.maskFollows).length;
  // One random key in four million follows from the last.
  const isCounting = following >= Math.max(3, masks.length / 4);
  if (masks.length <= most || !ledger.breaks('mask-is-fresh', masks.length - keys >= most || isCounting)) return;
  const observed = isCounting ? 'countingMasks' : keys === 1 ? 'oneMask' : 'repeatedMasks';
  ledger.add({ rule: 'mask-is-fresh', field: 'mask', expected: ['freshMasks'], observed: [observed] });
}

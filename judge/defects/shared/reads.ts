import { canBufferEndAt } from '../../../model/case/buffer-edges.ts';
import { wireOf } from '../../../model/case/wire.ts';
import type { Reading } from '../../reading.ts';

/** Whether the trace shows that one of libcurl's reads ended at a wire offset from `from` to `to`. */
export function wasReadEnd({ testCase, transfer }: Reading, from: number, to = from): boolean {
  const isThere = (offset = -1): boolean => offset >= from && offset <= to;
  return (
    wireOf(testCase.script).writeEnds.some(isThere) ||
    transfer.events.some((event) => event.is === 'chunk' && isThere(event.read))
  );
}

/** Whether the bytes before this wire offset can have reached libcurl's decoder apart from those after it. */
export function canBeCutAt(reading: Reading, offset: number): boolean | 'unconfirmed' {
  if (wasReadEnd(reading, offset)) return true;
  return !reading.transfer.readsKnown || canBufferEndAt(reading.testCase, offset) ? 'unconfirmed' : false;
}

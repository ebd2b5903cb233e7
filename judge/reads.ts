import { canBufferEndAt } from '../model/case/buffer-edges.ts';
import { fillsSocket } from '../model/case/conversation.ts';
import { wireOf } from '../model/case/wire.ts';
import type { Reading } from './reading.ts';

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
  // While libcurl is blocked the server writes on, so a buffer can fill with many writes.
  const mayEndAnywhere = !reading.transfer.readsKnown || fillsSocket(reading.testCase.script);
  return mayEndAnywhere || canBufferEndAt(reading.testCase, offset) ? 'unconfirmed' : false;
}

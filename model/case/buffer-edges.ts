// Where a library's reads and buffers end is for it and the kernel to decide. This is all that we assume of them.
import type { Case } from './case.ts';
import { does, fillsSocket } from './conversation.ts';
import { wireOf } from './wire.ts';

/** A quarter of the least CURLOPT_BUFFERSIZE, and room for any control frame. No buffer of a library is smaller. */
export const SMALLEST_BUFFER = 256;

/** Whether a buffer can be full at this wire offset. It fills from the start of a write, or through a pause. */
export function canBufferEndAt({ script, client }: Case, offset: number): boolean {
  const start = does(client, 'pause') ? 0 : (wireOf(script).writeEnds.findLast((end) => end < offset) ?? 0);
  return offset - start >= SMALLEST_BUFFER;
}

/** Whether two runs of one library may cut this case's frames at different places. */
export function hasLooseCuts(testCase: Case): boolean {
  const { script, client } = testCase;
  const { writeEnds, length } = wireOf(script);
  if (fillsSocket(script) || script.others?.some((other) => hasLooseCuts({ ...testCase, script: other }))) return true;
  if (does(client, 'pause')) return length > SMALLEST_BUFFER;
  return writeEnds.some((end, index) => end - (writeEnds[index - 1] ?? 0) > SMALLEST_BUFFER);
}

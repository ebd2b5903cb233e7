import { framesOf } from '../obligations/frames.ts';
import { isControl } from '../obligations/legality.ts';
import type { Script } from './case.ts';

/** What in this script an ordinary `ws` server cannot send, if anything. */
export function peerProblem(script: Script): string | undefined {
  if (script.cuts?.length) return 'cuts';
  const manner = (['withHandshake', 'stopAt', 'response', 'handshake'] as const).find(
    (key) => (script[key] ?? false) !== false,
  );
  if (manner) return manner;
  for (const { frame, index, illegal, dubious } of framesOf(script, true).frames) {
    const name = `frame ${index + 1}`;
    if (frame.rsv || frame.mask || frame.lengthBits || frame.declared !== undefined) return `the header of ${name}`;
    if (dubious.includes('nothing-after-close')) return 'frames after a close';
    if (illegal.includes('reserved-opcode-rejected')) return `the opcode of ${name}`;
    if (illegal.length > 0) {
      return `${name}, ${isControl(frame) ? 'a fragmented or oversized control frame' : 'which is out of sequence'}`;
    }
    if (dubious.includes('close-body-is-valid')) return `the status code of ${name}`;
  }
  return undefined;
}

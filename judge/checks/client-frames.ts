// What RFC 6455 asks of every frame that a client sends, whoever wanted it.
import { OPCODE } from '../../model/case/case.ts';
import { tooManyRepeats } from '../../model/case/sending.ts';
import { shortestLengthBits } from '../../model/case/wire.ts';
import type { HeardEvent } from '../../model/trace/trace.ts';
import type { ClientFrame } from '../client-side.ts';
import type { Reading } from '../reading.ts';

const OPCODES = new Set<number>(Object.values(OPCODE));

function faultOf({ opcode, fin, rsv, mask, length, lengthBits }: HeardEvent, inMessage: boolean): string | undefined {
  if (mask === undefined) return 'not masked';
  if (rsv) return 'with a reserved bit';
  if (!OPCODES.has(opcode)) return 'with a reserved opcode';
  if (lengthBits !== shortestLengthBits(length)) return `with a length of ${lengthBits} bits`;
  if (opcode >= OPCODE.close) return !fin ? 'fragmented' : Number(length) > 125 ? 'too long' : undefined;
  if (opcode === OPCODE.continuation) return inMessage ? undefined : 'of no message';
  return inMessage ? 'inside another message' : undefined;
}

/** Reports the first illegal frame, at which a server fails the connection. Those `reported` have a breach already. */
export function checkLegal({ ledger }: Reading, frames: ClientFrame[], reported: Set<ClientFrame>): void {
  let inMessage = false;
  for (const each of frames) {
    const { wire, event } = each;
    // Format 1 has no headers.
    if (event === undefined) return;
    const fault = faultOf(wire, inMessage);
    if (ledger.breaks('client-frames-legal', fault !== undefined) && fault) {
      if (reported.has(each)) return;
      const observed = ['illegalFrame', wire, fault] as const;
      ledger.add({
        rule: 'client-frames-legal',
        field: 'frame',
        expected: ['aLegalFrame'],
        observed: [...observed],
        event,
      });
      return;
    }
    if (wire.opcode < OPCODE.close) inMessage = !wire.fin;
  }
}

export function checkMasks({ ledger }: Reading, frames: ClientFrame[]): void {
  const masks = frames.map(({ wire }) => wire.mask).filter((mask) => mask !== undefined);
  const most = tooManyRepeats(masks.length);
  const keys = new Set(masks).size;
  if (masks.length <= most || !ledger.breaks('mask-is-fresh', masks.length - keys >= most)) return;
  ledger.add({
    rule: 'mask-is-fresh',
    field: 'mask',
    expected: ['freshMasks'],
    observed: [keys === 1 ? 'oneMask' : 'repeatedMasks'],
  });
}

import { OPCODE } from '../../model/case/case.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Reading } from '../reading.ts';
import { FRAMING } from './shared/facts.ts';
import { havePongsFilled, isHeldWhileUnread } from './shared/full-socket.ts';
import { firstWrongFrame, framesLostFrom } from './shared/sending.ts';

/** A pong lacks its last byte, and the next frame's first stands in for it. For one mask in 256 that is the right byte. */
function hasShortPong(reading: Reading): boolean {
  const wrong = firstWrongFrame(reading);
  if (!wrong || wrong.hasItsHeader) return false;
  const { wire, before, losesFraming } = wrong;
  if (wire.opcode === OPCODE.pong) return wire.arrived === undefined;
  return losesFraming && before.at(-1)?.frame.type === 'pong';
}

export const defect: KnownDefect = {
  id: 'pong-in-full-socket-corrupts',
  title: 'A pong that meets a full socket corrupts all that is sent after it',
  ranges: [{ from: '8.10.0', fixedIn: '8.12.0' }],
  impact: 'A server that sends pings and is slow to read gets a stream that it cannot decode.',
  signature:
    'Pongs have filled the socket. One has its header and other bytes, and the frames after it are not judged. What arrives meanwhile may be held back.',
  drivers: FRAMING,
  uses: ['unread-pongs'],
  links: [],
  cves: [],
  rules: ['pong-echoes-ping'],
  witness: 'full/pong/multi',
  workaround: null,
  recognise: (reading) =>
    havePongsFilled(reading)
      ? {
          predicts: (breach) => isHeldWhileUnread(reading, breach),
          stop: () => (hasShortPong(reading) ? framesLostFrom(reading, 0) : undefined),
        }
      : undefined,
};

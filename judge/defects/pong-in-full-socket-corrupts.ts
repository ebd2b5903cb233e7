import { OPCODE } from '../../model/case/case.ts';
import type { KnownDefect } from '../known-defect.ts';
import { FRAMING } from './shared/facts.ts';
import { havePongsFilled } from './shared/full-socket.ts';
import { firstWrongFrame, framesLostFrom } from './shared/sending.ts';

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
          predicts: ({ rule, event = 0 }) =>
            rule === 'nothing-held-back' && reading.transfer.events.slice(event).some(({ is }) => is === 'read-again'),
          stop() {
            const { wire } = firstWrongFrame(reading) ?? {};
            const isGarbled = wire?.opcode === OPCODE.pong && wire.arrived === undefined;
            return isGarbled ? framesLostFrom(reading, 0) : undefined;
          },
        }
      : undefined,
};

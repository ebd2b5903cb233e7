import { echoOf } from '../../model/obligations/pongs.ts';
import { CODE } from '../../model/trace/trace.ts';
import { clientSideOf } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Reading } from '../reading.ts';
import { FRAMING } from './shared/facts.ts';
import { endsInHalfAPong, havePongsFilled, OWN_PONGS } from './shared/full-socket.ts';
import { firstWrongFrame } from './shared/sending.ts';

/** Whether all that the server heard is right, and ends with the pong to a ping before the last. */
function endsBetweenPongs(reading: Reading): boolean {
  const last = clientSideOf(reading).frames.at(-1)?.frame;
  const ping = reading.obligations.pings.at(-1);
  return last?.type === 'pong' && ping !== undefined && last.hex !== echoOf(ping) && !firstWrongFrame(reading);
}

export const defect: KnownDefect = {
  id: 'pong-in-full-socket-stays-cut',
  title: 'A pong that a full socket cuts short is never finished',
  ranges: [{ from: '8.16.0', fixedIn: '8.21.0' }],
  impact: "No ping is answered any more, and the application's sends fail.",
  signature:
    'Pongs have filled the socket. The last that the server gets is the start of a pong, or a whole one if the socket fills exactly between two.',
  drivers: FRAMING,
  uses: ['unread-pongs'],
  links: [],
  cves: [],
  rules: ['ping-is-answered', 'pong-echoes-ping'],
  witness: 'full/pong/multi',
  workaround: OWN_PONGS,
  recognise: (reading) =>
    reading.ending?.code !== CODE.BAD_FUNCTION_ARGUMENT && havePongsFilled(reading)
      ? {
          predicts: ({ rule }) =>
            ((rule === 'pong-echoes-ping' || rule === 'ping-is-answered') && endsInHalfAPong(reading)) ||
            (rule === 'ping-is-answered' && endsBetweenPongs(reading)),
        }
      : undefined,
};

import type { KnownDefect } from '../known-defect.ts';
import { FRAMING } from './shared/facts.ts';
import { endsInHalfAPong, havePongsFilled, OWN_PONGS } from './shared/full-socket.ts';

export const defect: KnownDefect = {
  id: 'pong-in-full-socket-stays-cut',
  title: 'A pong that a full socket cuts short is never finished',
  ranges: [{ from: '8.16.0', fixedIn: '8.21.0' }],
  impact: "No ping is answered any more, and the application's sends fail.",
  signature: 'Pongs have filled the socket. The last that the server gets is the start of a pong.',
  drivers: FRAMING,
  uses: ['unread-pongs'],
  links: [],
  cves: [],
  rules: ['ping-is-answered', 'pong-echoes-ping'],
  witness: 'full/pong/multi',
  workaround: OWN_PONGS,
  recognise: (reading) =>
    havePongsFilled(reading)
      ? {
          predicts: ({ rule }) =>
            (rule === 'pong-echoes-ping' || rule === 'ping-is-answered') && endsInHalfAPong(reading),
        }
      : undefined,
};

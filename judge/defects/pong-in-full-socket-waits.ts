import type { KnownDefect } from '../known-defect.ts';
import { WRITE_CALLBACK } from './shared/facts.ts';
import { havePongsFilled, isOwedOnceThereIsRoom, OWN_PONGS } from './shared/full-socket.ts';

export const defect: KnownDefect = {
  id: 'pong-in-full-socket-waits',
  title: 'Pongs that met a full socket are not sent when there is room',
  ranges: [{ from: '8.21.0' }],
  impact: 'A server that has been slow to read, and then waits for its pong, drops the client.',
  signature:
    'Pongs have filled the socket. libcurl does not wait for room, so the rest go out only when it next reads.',
  drivers: WRITE_CALLBACK,
  uses: ['unread-pongs'],
  links: [],
  cves: [],
  rules: ['ping-is-answered'],
  witness: 'full/pong/multi',
  workaround: OWN_PONGS,
  recognise: (reading) =>
    reading.traits.receives === 'callback' && havePongsFilled(reading)
      ? { predicts: (breach) => isOwedOnceThereIsRoom(reading, breach) }
      : undefined,
};

import type { Breach } from '../breach.ts';
import { clientSideOf } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Reading } from '../reading.ts';
import { WRITE_CALLBACK } from './shared/facts.ts';
import { havePongsFilled, isOwedOnceThereIsRoom, OWN_PONGS } from './shared/full-socket.ts';

/** While libcurl holds this many bytes of pongs, it keeps only the latest ping, and does not answer it. */
const BUFFER_SIZE = 65_535;
const PONG_HEADER_SIZE = 6;

/** Whether it is that a pong is missing after the read that has sent a whole buffer of earlier ones. */
function isOwedBehindFullBuffer(reading: Reading, { rule, event = 0 }: Breach): boolean {
  if (rule !== 'ping-is-answered') return false;
  const { writes, byLibrary } = clientSideOf(reading);
  const written = writes.findLast((write) => write.event < event)?.event ?? event;
  const pongs = byLibrary.filter((each) => each.frame.type === 'pong' && each.event > written && each.event < event);
  return pongs.reduce((sum, { wire }) => sum + PONG_HEADER_SIZE + Number(wire.length), 0) >= BUFFER_SIZE;
}

export const defect: KnownDefect = {
  id: 'pong-in-full-socket-waits',
  title: 'Pongs that met a full socket are not sent when there is room',
  ranges: [{ from: '8.21.0' }],
  impact: 'A server that has been slow to read, and then waits for its pong, drops the client.',
  signature:
    'Pongs have filled the socket. libcurl does not wait for room, so the rest go out only when it next reads. Behind 65,535 bytes of them, the last takes one more read.',
  drivers: WRITE_CALLBACK,
  uses: ['unread-pongs'],
  links: [],
  cves: [],
  rules: ['ping-is-answered'],
  witness: 'full/pong/multi',
  workaround: OWN_PONGS,
  recognise: (reading) =>
    reading.traits.receives === 'callback' && havePongsFilled(reading)
      ? { predicts: (breach) => isOwedOnceThereIsRoom(reading, breach) || isOwedBehindFullBuffer(reading, breach) }
      : undefined,
};

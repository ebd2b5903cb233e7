// What the signatures share whose trigger is that pongs have filled the socket.

import { OPCODE } from '../../../model/case/case.ts';
import { fillsSocket } from '../../../model/case/conversation.ts';
import { echoOf, mayPongsFill } from '../../../model/obligations/pongs.ts';
import type { Workaround } from '../../../model/results/defect.ts';
import { writeReaching } from '../../client-side.ts';
import type { Reading } from '../../reading.ts';
import { firstWrongFrame } from './sending.ts';

export const OWN_PONGS: Workaround = {
  text: 'Set CURLWS_NOAUTOPONG, and send each pong yourself.',
  provedBy: 'full/pong-with-own-pongs/multi+noautopong',
  inPlace: { ownPongs: true },
};

/** Whether pings came while the server did not read, and the socket was full before it read again. */
export function havePongsFilled(reading: Reading): boolean {
  if (!fillsSocket(reading.testCase.script)) return false;
  const { events } = reading.transfer;
  const [from, to] = ['stop-reading', 'read-again'].map((kind) => events.findIndex(({ is }) => is === kind));
  const isUnread = (event: number): boolean => event > (from ?? 0) && (to === -1 || event < (to ?? 0));
  const unread = reading.obligations.pings.filter(({ end }) => isUnread(writeReaching(reading, end)));
  return mayPongsFill(unread);
}

/** Whether all that the server heard is right, but for a last pong that lacks its end. */
export function endsInHalfAPong(reading: Reading): boolean {
  const { wire } = firstWrongFrame(reading) ?? {};
  return (
    wire?.opcode === OPCODE.pong &&
    wire.arrived !== undefined &&
    reading.obligations.pings.some((ping) => ping.length === wire.length && echoOf(ping).startsWith(wire.hex ?? ''))
  );
}

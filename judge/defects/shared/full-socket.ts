// What the signatures share whose trigger is that pongs have filled the socket.

import { OPCODE } from '../../../model/case/case.ts';
import { fillsSocket } from '../../../model/case/conversation.ts';
import type { ExpectedFrame } from '../../../model/obligations/frames.ts';
import { echoOf, mayPongsFill } from '../../../model/obligations/pongs.ts';
import type { Workaround } from '../../../model/results/defect.ts';
import type { TraceEvent } from '../../../model/trace/trace.ts';
import type { Breach } from '../../breach.ts';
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
  if (wire?.opcode !== OPCODE.pong || wire.arrived === undefined) return false;
  const isStartOfEcho = (ping: ExpectedFrame): boolean =>
    ping.length === wire.length && echoOf(ping).startsWith(wire.hex ?? '');
  return wire.headerBytes !== undefined || reading.obligations.pings.some(isStartOfEcho);
}

/** Whether it is that libcurl keeps what has arrived to itself, while the server does not read. */
export const isHeldWhileUnread = ({ transfer }: Reading, { rule, event = 0 }: Breach): boolean =>
  rule === 'nothing-held-back' && transfer.events.slice(event).some(({ is }) => is === 'read-again');

/** Whether it is that a pong is missing when there is room again, and nothing else has happened since. */
export function isOwedOnceThereIsRoom({ transfer }: Reading, { rule, event }: Breach): boolean {
  const isTraffic = ({ is }: TraceEvent): boolean => is === 'write' || is === 'send' || is === 'read-again';
  return rule === 'ping-is-answered' && transfer.events.slice(0, event).findLast(isTraffic)?.is === 'read-again';
}

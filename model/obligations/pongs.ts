// Which ping is owed a pong (RFC 6455, 5.5.2 and 5.5.3).
import { OPCODE } from '../case/case.ts';
import { payloadBytes, toHex } from '../case/payload.ts';
import type { ExpectedFrame } from './frames.ts';
import { LONGEST_CONTROL } from './legality.ts';

export interface PongTerms {
  /** The pings that the client must answer. */
  pings: ExpectedFrame[];
  /** The first frame at which it may begin to close the connection, and so stop answering. */
  closing?: ExpectedFrame;
}

/**
 * The ping that a client must have answered, if it is idle once the wire is written up to this offset. It is the last,
 * since that one's pong will do for all. Once `closing` has begun to arrive, a pong is owed only where the caller knows
 * that the client had dealt with its ping before.
 */
export function owedPing(
  { pings, closing }: PongTerms,
  written: number,
  wasDealtWithBefore: (ping: ExpectedFrame, closing: ExpectedFrame) => boolean = () => false,
): ExpectedFrame | undefined {
  if (!closing || written <= closing.start) return pings.findLast(({ end }) => end <= written);
  const ping = pings.findLast(({ index }) => index < closing.index);
  return ping && wasDealtWithBefore(ping, closing) ? ping : undefined;
}

/** The payload of the pong to this ping, in hex. */
export const echoOf = ({ frame }: ExpectedFrame): string => toHex(payloadBytes(frame.payload, 0, LONGEST_CONTROL));

/** Whether the pongs to the pings among these frames can fill a socket. A few fit in any that is not full already. */
export const mayPongsFill = (frames: ExpectedFrame[]): boolean =>
  frames.reduce((sum, { frame, sent }) => sum + (frame.opcode === OPCODE.ping ? sent : 0), 0) > 2 ** 12;

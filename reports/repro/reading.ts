// What a script demands of a client. It is written apart from the judge, so that each checks the other.
import { type Frame, OPCODE, type Script } from '../../model/case.ts';
import { isLegalCloseBody } from '../../model/legal-frames.ts';
import { declaredLength, type PlacedFrame, shortestLengthBits, wireOf } from '../../model/wire.ts';

export interface Reading {
  /** The flags of each frame before the first illegal one, as C. */
  flags: string[];
  /** The whole header of an illegal frame is sent. */
  illegal: boolean;
  /** The frames, by index, that libcurl may either deliver or end the transfer at. */
  refusable: number[];
  /** The first CLOSE, after which libcurl need not deliver anything. */
  close?: number;
  /** The wire ends inside a frame. */
  truncated: boolean;
  /** All of it is plainly legal, and it ends between two messages. */
  spotless: boolean;
  /** The last ping that data follows. Until then a pong may be held back, or go to a later ping. */
  owedPing?: number;
}

const TYPES: Record<number, string> = { 1: 'TEXT', 2: 'BINARY', 8: 'CLOSE', 9: 'PING', 10: 'PONG' };

function flagsOf(frame: Frame, message: string | undefined): string | undefined {
  const length = BigInt(declaredLength(frame));
  if (frame.rsv || frame.mask || length >= 2n ** 63n) return undefined;
  const own = TYPES[frame.opcode];
  if (frame.opcode >= OPCODE.close) return own && frame.fin && length <= 125n ? `CURLWS_${own}` : undefined;
  const type = frame.opcode === OPCODE.continuation ? message : message ? undefined : own;
  return type && `CURLWS_${type}${frame.fin ? '' : ' | CURLWS_CONT'}`;
}

function isRefusable({ frame }: PlacedFrame): boolean {
  const padded = (frame.lengthBits ?? 7) > shortestLengthBits(declaredLength(frame));
  return padded || (frame.opcode === OPCODE.close && !isLegalCloseBody(frame.payload));
}

export function readScript(script: Script): Reading {
  const reading: Reading = { flags: [], illegal: false, refusable: [], truncated: false, spotless: false };
  let message: string | undefined;
  let ping: number | undefined;
  const { frames } = wireOf(script);
  for (const placed of frames) {
    const { frame, index, payloadStart, end } = placed;
    reading.truncated = end - payloadStart !== declaredLength(frame);
    if (end < payloadStart) break;
    const flags = flagsOf(frame, message);
    reading.illegal = !flags;
    if (!flags) break;
    reading.flags.push(flags);
    if (isRefusable(placed)) reading.refusable.push(index);
    if (frame.opcode === OPCODE.close) reading.close ??= index;
    if (frame.opcode === OPCODE.ping) ping = index;
    if (frame.opcode >= OPCODE.close) continue;
    message = frame.fin ? undefined : (message ?? TYPES[frame.opcode]);
    if (end > payloadStart) reading.owedPing = ping;
  }
  const { illegal, refusable, close, truncated } = reading;
  const doubtful = illegal || refusable.length > 0 || (close !== undefined && close < frames.length - 1);
  // Once the connection is closing or failing, no pong is due.
  return {
    ...reading,
    spotless: !doubtful && !truncated && !message,
    owedPing: doubtful ? undefined : reading.owedPing,
  };
}

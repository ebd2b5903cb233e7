// The calls that a send or a start-frame action makes.

import type { Int64 } from '../trace/int64.ts';
import { FLAG } from '../trace/trace.ts';
import { type Action, type Frame, OPCODE, type Payload } from './case.ts';
import { ownFrameOf } from './conversation.ts';
import { concat, payloadBytes, payloadSize } from './payload.ts';
import { frameHeader, wireOf, wirePieces } from './wire.ts';

/** The arguments of curl_ws_send. Its buffer is the bytes `from` to `to` of the payload. */
export interface SendCall {
  payload: Payload;
  from: number;
  to: number;
  fragsize: Int64;
  flags: number;
}

export const TYPE_FLAGS = {
  text: FLAG.TEXT,
  binary: FLAG.BINARY,
  close: FLAG.CLOSE,
  ping: FLAG.PING,
  pong: FLAG.PONG,
  none: 0,
};

/** Without CURLWS_OFFSET, which only a send has. */
export const flagsOf = ({ flags, type = 'text', more }: Action): number =>
  flags ?? TYPE_FLAGS[type] | (more ? FLAG.CONT : 0);

export function callOf(action: Action, isSecondHalf: boolean): SendCall {
  const { payload, half } = ownFrameOf(action);
  const size = payloadSize(payload);
  const isPart = half !== undefined || action.fragsize !== undefined;
  const flags = action.flags ?? flagsOf(action) | (isPart ? FLAG.OFFSET : 0);
  if (half === undefined) return { payload, from: 0, to: size, fragsize: action.fragsize ?? 0, flags };
  return isSecondHalf
    ? { payload, from: half, to: size, fragsize: 0, flags }
    : { payload, from: 0, to: half, fragsize: size, flags };
}

export const bytesOfCall = ({ payload, from, to }: SendCall): Uint8Array => payloadBytes(payload, from, to);

/** The frame that the application encodes by itself in raw mode, where a later fragment has the type `none`. */
export function rawFrameOf(action: Action): Frame {
  const { type, payload } = ownFrameOf(action);
  return { opcode: type === 'none' ? OPCODE.continuation : OPCODE[type], fin: !action.more, payload, mask: '37fa213d' };
}

export const rawSize = (frame: Frame): number => frameHeader(frame).length + payloadSize(frame.payload);

export const rawBytes = (frame: Frame): Uint8Array => concat(wirePieces(wireOf({ frames: [frame] })));

/**
 * How many of this many frames must repeat an earlier masking key before chance is no explanation. With random keys,
 * the odds of so many are below 1 in 10^12 for any number of frames up to a million.
 */
export const tooManyRepeats = (frames: number): number => Math.max(2, Math.ceil(frames / 50));

// The calls that a send or a start-frame action makes.

import type { Int64 } from '../trace/int64.ts';
import { FLAG } from '../trace/trace.ts';
import { type Action, type Frame, OPCODE, type Payload } from './case.ts';
import { ownFrameOf } from './conversation.ts';
import { concat, payloadSize } from './payload.ts';
import { FRAME_TYPES } from './vocabulary.ts';
import { frameHeader, wireOf, wirePieces } from './wire.ts';

/** The arguments of curl_ws_send. */
export interface SendCall {
  payload: Payload;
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

export function callOf(action: Action): SendCall {
  const flags = action.flags ?? flagsOf(action) | (action.fragsize === undefined ? 0 : FLAG.OFFSET);
  return { payload: ownFrameOf(action).payload, fragsize: action.fragsize ?? 0, flags };
}

export const RAW_MASK = '37fa213d';

/** The frame that the application encodes by itself in raw mode, where a later fragment has the type `none`. */
export function rawFrameOf(action: Action): Frame {
  const { type, payload } = ownFrameOf(action);
  return { opcode: type === 'none' ? OPCODE.continuation : OPCODE[type], fin: !action.more, payload, mask: RAW_MASK };
}

export const rawSize = (frame: Frame): number => frameHeader(frame).length + payloadSize(frame.payload);

export const rawBytes = (frame: Frame): Uint8Array => concat(wirePieces(wireOf({ frames: [frame] })));

/** The opcode of the type that these flags name, or that of a continuation. */
export const opcodeIn = (flags: number): number =>
  OPCODE[FRAME_TYPES.find((type) => type !== 'continuation' && flags & TYPE_FLAGS[type]) ?? 'continuation'];

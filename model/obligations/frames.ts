// What the documents say of each frame that the server sends.
import { type Frame, OPCODE, type Script } from '../case/case.ts';
import { payloadPieces } from '../case/payload.ts';
import { declaredLength, type PlacedFrame, wireOf } from '../case/wire.ts';
import type { Int64 } from '../trace/int64.ts';
import { FLAG } from '../trace/trace.ts';
import { type Fault, type FrameHeader, hasFault, isControl, isLegalCloseBody } from './legality.ts';

/** The faults for which a client must refuse a frame, each with the id of the rule that says so. */
const REJECTIONS = [
  ['reserved-bit', 'reserved-bits-rejected'],
  ['reserved-opcode', 'reserved-opcode-rejected'],
  ['masked', 'masked-frame-rejected'],
  ['top-bit-length', 'top-bit-length-rejected'],
  ['long-control', 'long-control-rejected'],
  ['fragmented-control', 'fragmented-control-rejected'],
  ['stray-continuation', 'stray-continuation-rejected'],
  ['interleaved-message', 'interleaved-message-rejected'],
] as const satisfies [Fault, string][];

export type RejectionRule = (typeof REJECTIONS)[number][1];
type AdvisoryRule = 'nothing-after-close' | 'close-body-is-valid' | 'length-is-shortest';
type DeliveryRule =
  'control-unchecked' | 'text-unchecked' | 'control-between-fragments' | 'long-frames' | 'noautopong-sends-no-pong';

export interface ExpectedFrame extends PlacedFrame {
  /** The declared length, and how much of that payload is on the wire. */
  length: Int64;
  sent: number;
  /** All of it is on the wire. */
  whole: boolean;
  /** The flags of its records. For an illegal frame, what they would be if it were let through. */
  flags: number;
  /** The type flag of the fragmented message that is open when it starts, or 0. */
  openMessage: number;
  /** A control frame has come since that message began. */
  interrupted: boolean;
  /** The rules that demand its rejection. */
  illegal: RejectionRule[];
  /** The advisories under which a library may end the transfer here, or deliver it. */
  dubious: AdvisoryRule[];
  /** The rules that promise the delivery of this kind of frame, beside the general one. */
  promised: DeliveryRule[];
  /** libcurl answers this ping, and so need not show it. */
  answered: boolean;
}

const TYPE_FLAG: Record<number, number> = {
  [OPCODE.text]: FLAG.TEXT,
  [OPCODE.binary]: FLAG.BINARY,
  [OPCODE.close]: FLAG.CLOSE,
  [OPCODE.ping]: FLAG.PING,
  [OPCODE.pong]: FLAG.PONG,
};

export const typeFlagOf = (frame: Frame): number => TYPE_FLAG[frame.opcode] ?? 0;

/** Whether a client must or may end the transfer at this frame. */
export const isRefusable = ({ illegal, dubious }: ExpectedFrame): boolean => illegal.length + dubious.length > 0;

/** Half a header is not yet a frame. */
export const hasWholeHeader = ({ end, payloadStart }: PlacedFrame): boolean => end >= payloadStart;

function advisories(frame: Frame, header: FrameHeader, isAfterClose: boolean): AdvisoryRule[] {
  const rules: AdvisoryRule[] = [];
  if (isAfterClose) rules.push('nothing-after-close');
  if (frame.opcode === OPCODE.close && header.length !== 0 && !isLegalCloseBody(frame.payload))
    rules.push('close-body-is-valid');
  if (hasFault('length-not-shortest', header, false)) rules.push('length-is-shortest');
  return rules;
}

const strictUtf8 = new TextDecoder('utf-8', { fatal: true });

function isUtf8(frame: Frame): boolean {
  if ('text' in frame.payload || 'size' in frame.payload) return true;
  try {
    for (const piece of payloadPieces(frame.payload, frame.opcode === OPCODE.close ? 2 : 0)) strictUtf8.decode(piece);
    return true;
  } catch {
    return false;
  }
}

function promises(
  frame: Frame,
  length: Int64,
  openMessage: number,
  interrupted: boolean,
  autoPong: boolean,
): DeliveryRule[] {
  const rules: DeliveryRule[] = [];
  const isText = frame.opcode === OPCODE.text || (!isControl(frame) && openMessage === FLAG.TEXT);
  if (isControl(frame) && !isUtf8(frame)) rules.push('control-unchecked');
  if (isText && !isUtf8(frame)) rules.push('text-unchecked');
  if (interrupted || (openMessage && isControl(frame))) rules.push('control-between-fragments');
  if (Number(length) > 2 ** 31 - 1) rules.push('long-frames');
  if (frame.opcode === OPCODE.ping && !autoPong) rules.push('noautopong-sends-no-pong');
  return rules;
}

/** The frames, and whether a fragmented message is open after the last. */
export function framesOf(script: Script, autoPong: boolean): { frames: ExpectedFrame[]; endsInMessage: boolean } {
  const frames: ExpectedFrame[] = [];
  let [openMessage, interrupted, closed] = [0, false, false];
  for (const { frame, index, header, start, payloadStart, end } of wireOf(script).frames) {
    const { opcode, fin, rsv, mask, lengthBits } = frame;
    const length = declaredLength(frame);
    const fields = { opcode, fin, rsv, mask, lengthBits, length };
    const type = opcode === OPCODE.continuation ? openMessage : typeFlagOf(frame);
    frames.push({
      frame,
      index,
      header,
      start,
      payloadStart,
      end,
      length,
      sent: Math.max(0, end - payloadStart),
      whole: end - payloadStart === length,
      flags: type | (fin || isControl(frame) ? 0 : FLAG.CONT),
      openMessage,
      interrupted,
      illegal: REJECTIONS.filter(([fault]) => hasFault(fault, fields, openMessage !== 0)).map(([, rule]) => rule),
      dubious: advisories(frame, fields, closed),
      promised: promises(frame, length, openMessage, interrupted, autoPong),
      answered: opcode === OPCODE.ping && autoPong,
    });

    closed ||= opcode === OPCODE.close;
    if (!isControl(frame)) openMessage = fin ? 0 : type;
    interrupted = openMessage !== 0 && (isControl(frame) || (interrupted && opcode === OPCODE.continuation));
  }
  return { frames, endsInMessage: openMessage !== 0 };
}

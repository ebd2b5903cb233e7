import { type Case, type Frame, OPCODE, type Script } from '../model/case/case.ts';
import { isLegalCloseBody } from '../model/case/legal-frames.ts';
import { payloadPieces } from '../model/case/payload.ts';
import { declaredLength, type PlacedFrame, shortestLengthBits, wireOf } from '../model/case/wire.ts';
import type { Int64 } from '../model/trace/int64.ts';
import { FLAG } from '../model/trace/trace.ts';
import type { RuleId } from './rules.ts';

/** What the documents and the RFC say of one frame of a script. */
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
  illegal: RuleId[];
  /** The advisories under which a library may end the transfer here, or deliver it. */
  dubious: RuleId[];
  /** The rules that promise the delivery of this kind of frame, beside the general one. */
  promised: RuleId[];
  /** libcurl answers this ping, and so need not show it. */
  answered: boolean;
}

export interface Expectation {
  frames: ExpectedFrame[];
  /** Where in the protocol the connection ends. */
  endsIn: 'frame' | 'message' | 'nothing';
}

const TYPE_FLAG: Record<number, number> = {
  [OPCODE.text]: FLAG.TEXT,
  [OPCODE.binary]: FLAG.BINARY,
  [OPCODE.close]: FLAG.CLOSE,
  [OPCODE.ping]: FLAG.PING,
  [OPCODE.pong]: FLAG.PONG,
};

export const typeFlagOf = (frame: Frame): number => TYPE_FLAG[frame.opcode] ?? 0;
export const isControl = (frame: Frame): boolean => frame.opcode >= OPCODE.close;

function illegalities(frame: Frame, length: Int64, openMessage: number): RuleId[] {
  const continues = frame.opcode === OPCODE.continuation;
  const broken: RuleId[] = [];
  if (frame.rsv) broken.push('reserved-bits-rejected');
  if (!continues && !typeFlagOf(frame)) broken.push('reserved-opcode-rejected');
  if (frame.mask) broken.push('masked-frame-rejected');
  if (typeof length === 'string' && BigInt(length) >= 2n ** 63n) broken.push('top-bit-length-rejected');
  if (isControl(frame) && Number(length) > 125) broken.push('long-control-rejected');
  if (isControl(frame) && !frame.fin) broken.push('fragmented-control-rejected');
  if (continues && !openMessage) broken.push('stray-continuation-rejected');
  if (openMessage && typeFlagOf(frame) && !isControl(frame)) broken.push('interleaved-message-rejected');
  return broken;
}

function hasBadCloseBody(frame: Frame, length: Int64): boolean {
  return frame.opcode === OPCODE.close && length !== 0 && !isLegalCloseBody(frame.payload);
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

function promises(frame: Frame, length: Int64, openMessage: number, interrupted: boolean, autoPong: boolean): RuleId[] {
  const rules: RuleId[] = [];
  const isText = frame.opcode === OPCODE.text || (!isControl(frame) && openMessage === FLAG.TEXT);
  if (isControl(frame) && !isUtf8(frame)) rules.push('control-unchecked');
  if (isText && !isUtf8(frame)) rules.push('text-unchecked');
  if (interrupted || (openMessage && isControl(frame))) rules.push('control-between-fragments');
  if (Number(length) > 2 ** 31 - 1) rules.push('long-frames');
  if (frame.opcode === OPCODE.ping && !autoPong) rules.push('noautopong-sends-no-pong');
  return rules;
}

function derive(script: Script, autoPong: boolean): Expectation {
  const frames: ExpectedFrame[] = [];
  let [openMessage, interrupted, closed] = [0, false, false];
  for (const { frame, index, header, start, payloadStart, end } of wireOf(script).frames) {
    const length = declaredLength(frame);
    const type = frame.opcode === OPCODE.continuation ? openMessage : typeFlagOf(frame);
    const dubious: RuleId[] = [];
    if (closed) dubious.push('nothing-after-close');
    if (hasBadCloseBody(frame, length)) dubious.push('close-body-is-valid');
    if ((frame.lengthBits ?? 0) > shortestLengthBits(length)) dubious.push('length-is-shortest');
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
      flags: type | (frame.fin || isControl(frame) ? 0 : FLAG.CONT),
      openMessage,
      interrupted,
      illegal: illegalities(frame, length, openMessage),
      dubious,
      promised: promises(frame, length, openMessage, interrupted, autoPong),
      answered: frame.opcode === OPCODE.ping && autoPong,
    });

    closed ||= frame.opcode === OPCODE.close;
    if (!isControl(frame)) openMessage = frame.fin ? 0 : type;
    interrupted = openMessage !== 0 && (isControl(frame) || (interrupted && frame.opcode === OPCODE.continuation));
  }
  return { frames, endsIn: frames.at(-1)?.whole === false ? 'frame' : openMessage ? 'message' : 'nothing' };
}

// Many cases share a script, and this is all that their clients change.
const withAutoPong = new WeakMap<Script, Expectation>();
const withoutAutoPong = new WeakMap<Script, Expectation>();

/** Follows from the case alone: no library and no defect has a say in it. */
export function expectationOf({ script, client }: Case): Expectation {
  const cache = client.noAutoPong ? withoutAutoPong : withAutoPong;
  let expectation = cache.get(script);
  if (!expectation) {
    expectation = derive(script, !client.noAutoPong);
    cache.set(script, expectation);
  }
  return expectation;
}

/** Without a CLOSE the RFC calls the closure abnormal, and a transfer may say so. */
export const hasClose = (testCase: Case): boolean =>
  expectationOf(testCase).frames.some(({ frame }) => frame.opcode === OPCODE.close);

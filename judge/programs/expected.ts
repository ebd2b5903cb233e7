// The messages that a script holds, and how its connection must end. It follows from RFC 6455 and the script alone.
import { OPCODE, type Script } from '../../model/case/case.ts';
import { payloadBytes, payloadPieces, toHex } from '../../model/case/payload.ts';
import { PROGRAM } from '../../model/program/program.ts';
import { type ExpectedFrame, expectationOf, isControl } from '../expectation.ts';
import type { ProgramMatterId } from './rules.ts';

export interface ExpectedMessage {
  type: 'text' | 'binary';
  frames: [ExpectedFrame, ...ExpectedFrame[]];
  size: number;
  /** The wire offset at which it is complete. */
  end: number;
  /** The matter under which a program need not hand it over. */
  optional?: ProgramMatterId;
}

export interface Expected {
  frames: ExpectedFrame[];
  messages: ExpectedMessage[];
  /** The message that is open where the script stops, or breaks the protocol. */
  unfinished?: ExpectedMessage;
  /** The frames at which a program may end the connection, though it need not. */
  refusable: { frame: ExpectedFrame; matter: ProgramMatterId }[];
  /** The first CLOSE, or the first illegal frame if that comes before. */
  last?: ExpectedFrame;
  /** `close` is one about which nothing is doubtful. */
  ending: 'violation' | 'close' | 'open';
}

/** The bytes of these frames, end to end, from one offset among them to another. */
export function* piecesOf(frames: ExpectedFrame[], from = 0, to = Number.POSITIVE_INFINITY): Generator<Uint8Array> {
  let at = 0;
  for (const { frame, sent } of frames) {
    const [start, end] = [Math.max(0, from - at), Math.min(sent, to - at)];
    if (start < end) yield* payloadPieces(frame.payload, start, end);
    at += sent;
  }
}

function isUtf8(frames: ExpectedFrame[], from: number, isWhole: boolean): boolean {
  if (frames.every(({ frame }) => 'size' in frame.payload)) return true;
  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    for (const piece of piecesOf(frames, from)) decoder.decode(piece, { stream: true });
    if (isWhole) decoder.decode();
    return true;
  } catch {
    return false;
  }
}

function doubtOf(message: ExpectedMessage, isWhole: boolean, maxMessage: number): ProgramMatterId | undefined {
  if (message.size > maxMessage) return 'size-limit';
  return message.type === 'text' && !isUtf8(message.frames, 0, isWhole) ? 'invalid-utf8' : undefined;
}

export function expectedOf(script: Script, maxMessage = Number.POSITIVE_INFINITY): Expected {
  const { frames } = expectationOf({ id: '', about: '', script, client: { driver: PROGRAM } });
  const expected: Expected = { frames, messages: [], refusable: [], ending: 'open' };
  const mayRefuse = (frame: ExpectedFrame, matter: ProgramMatterId | undefined): unknown =>
    matter && expected.refusable.push({ frame, matter });
  let open: ExpectedMessage | undefined;

  for (const frame of frames) {
    const { opcode, fin } = frame.frame;
    if (frame.illegal.length > 0) {
      // Half a header is not yet a frame.
      if (!expected.last && frame.end >= frame.payloadStart) expected.ending = 'violation';
      expected.last ??= frame;
      break;
    }
    if (frame.dubious.includes('length-is-shortest')) mayRefuse(frame, 'frames-after-refusal');
    // Its header may declare more than any program takes (RFC 6455, 10.4).
    if (!frame.whole && Number(frame.length) > Math.min(maxMessage, 2 ** 24)) mayRefuse(frame, 'frame-never-completed');
    if (opcode === OPCODE.close && !expected.last) {
      expected.last = frame;
      const isValid = frame.whole && frame.dubious.length === 0 && isUtf8([frame], 2, true);
      if (isValid && !open && frame === frames.at(-1) && script.end !== 'reset') expected.ending = 'close';
    }
    if (isControl(frame.frame)) continue;

    if (open) open.frames.push(frame);
    open ??= { type: opcode === OPCODE.text ? 'text' : 'binary', frames: [frame], size: 0, end: 0 };
    [open.size, open.end] = [open.size + frame.sent, frame.end];
    if (!fin || !frame.whole) continue;
    const doubt = doubtOf(open, true, maxMessage);
    mayRefuse(open.frames[0], doubt);
    expected.messages.push({ ...open, optional: expected.last ? 'frames-after-close' : doubt });
    open = undefined;
  }
  if (open) mayRefuse(open.frames[0], doubtOf(open, false, maxMessage));
  expected.refusable.sort((a, b) => a.frame.index - b.frame.index);
  return { ...expected, unfinished: open };
}

/** The wire offset beyond which a program may be closing the connection. */
export const closingFrom = ({ last, refusable }: Expected): number =>
  Math.min(last?.start ?? Number.POSITIVE_INFINITY, refusable[0]?.frame.start ?? Number.POSITIVE_INFINITY);

/** The ping that is owed a pong once the wire is written up to this offset (RFC 6455, 5.5.2 and 5.5.3). */
export function owedPing(expected: Expected, written: number): ExpectedFrame | undefined {
  if (written > closingFrom(expected)) return undefined;
  return expected.frames.findLast(({ answered, whole, end }) => answered && whole && end <= written);
}

/** The payload of the pong to this ping, in hex. */
export const echoOf = ({ frame }: ExpectedFrame): string => toHex(payloadBytes(frame.payload, 0, 125));

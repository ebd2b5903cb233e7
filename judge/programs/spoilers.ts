// Where each known defect of libcurl's spoils a script for a program. Nothing shows a program's chunks, so this goes
// by the script. A defect that is not here needs something that no program is asked to do, such as a pause.

import { canBufferEndAt } from '../../model/case/buffer-edges.ts';
import { type Case, OPCODE } from '../../model/case/case.ts';
import { wireOf } from '../../model/case/wire.ts';
import { answersPings, type Declaration } from '../../model/program/program.ts';
import { affects, type Defect } from '../../model/results/defect.ts';
import { MAX_WRITE_SIZE } from '../../model/trace/trace.ts';
import { type ExpectedFrame, isControl } from '../expectation.ts';
import type { RuleId } from '../rules.ts';
import { echoOf } from './expected.ts';
import type { Finding } from './finding.ts';

export interface Situation {
  testCase: Case;
  declaration: Declaration;
  frames: ExpectedFrame[];
}

export interface Spoiler {
  /** Whether, from this frame on, the program's messages and its end cannot be predicted. */
  from?(frame: ExpectedFrame, situation: Situation): boolean;
  /** Whether it predicts just this of the pong to a ping. With no `hex`, no pong came. */
  pong?(ping: ExpectedFrame, pong: NonNullable<Finding['pong']>, situation: Situation): boolean;
  /** Whether it spoils a message of this size that the program sends, and so all that follows. */
  send?(size: number): boolean;
  /** Whether a pong to this ping may differ from it. */
  garbles?(ping: ExpectedFrame, situation: Situation): boolean;
  /** It lies in the pongs that libcurl sends by itself, so a program that answers pings cannot meet it. */
  inAutoPong?: true;
  /** It can damage memory, or draw an illegal frame. The others only give wrong records, which excuse no crash. */
  isUnsafe?: true;
}

const isContinuation = ({ frame }: ExpectedFrame): boolean => frame.opcode === OPCODE.continuation;

const accepts = (rule: RuleId, when: (frame: ExpectedFrame) => boolean = () => true): Spoiler => ({
  from: (frame) => frame.illegal.includes(rule) && when(frame),
});

const isCutByWrite = ({ answered, payloadStart, end, whole }: ExpectedFrame, { testCase }: Situation): boolean =>
  answered &&
  wireOf(testCase.script).writeEnds.some((cut) => cut > payloadStart && (cut < end || (cut === end && !whole)));

const mayBeCut = (ping: ExpectedFrame, situation: Situation): boolean =>
  ping.sent > 1 && (isCutByWrite(ping, situation) || canBufferEndAt(situation.testCase, ping.end - 1));

const SPOILERS: Record<string, Spoiler> = {
  'cont-means-opcode': { from: ({ frame }) => !frame.fin && !isControl(frame) && frame.opcode !== OPCODE.continuation },
  'control-frame-breaks-message': { from: (frame) => frame.interrupted && isContinuation(frame) },
  'empty-frames-dropped': {
    from: ({ length, frame }) =>
      length === 0 &&
      (frame.opcode === OPCODE.close || (!isControl(frame) && (frame.fin || frame.opcode !== OPCODE.continuation))),
    // A program that answers pings never hears of an empty one.
    pong: ({ length }, { hex }, { declaration }) => declaration.ownPongs === true && length === 0 && hex === undefined,
  },
  'large-buffer-repeats-record': {
    from: ({ sent }, { declaration }) => Math.min(sent, declaration.bufferSize ?? 0) > MAX_WRITE_SIZE,
    isUnsafe: true,
  },
  'split-ping': {
    inAutoPong: true,
    from: isCutByWrite,
    garbles: mayBeCut,
    pong(ping, { hex }, situation) {
      const pings = situation.frames.filter(({ answered, sent }) => answered && sent <= 125);
      const isTailOf = (whole: ExpectedFrame, tail: string): boolean =>
        tail !== '' && tail !== echoOf(whole) && echoOf(whole).endsWith(tail) && mayBeCut(whole, situation);
      // A tail can stand in for a later ping's pong, or be taken for the echo of another ping.
      if (hex === undefined) return pings.some((other) => isTailOf(ping, echoOf(other)));
      return pings.some((each) => each.index <= ping.index && isTailOf(each, hex));
    },
  },
  'idle-ping-gets-no-pong': {
    inAutoPong: true,
    // The pong goes out with the next chunk.
    pong: (ping, { written, hex }, { frames }) =>
      hex === undefined &&
      !frames
        .slice(ping.index + 1)
        .some(
          ({ answered, payloadStart, sent, whole }) =>
            !answered && (sent > 0 ? payloadStart < written : whole && payloadStart <= written),
        ),
  },
  'reserved-bits-accepted': accepts('reserved-bits-rejected'),
  'fragmented-control-accepted': accepts('fragmented-control-rejected'),
  'stray-last-fragment-accepted': accepts('stray-continuation-rejected', ({ frame }) => frame.fin),
  'stray-middle-fragment-accepted': accepts('stray-continuation-rejected', ({ frame }) => !frame.fin),
  'interleaved-message-accepted': accepts('interleaved-message-rejected'),
  'long-control-accepted': { ...accepts('long-control-rejected'), isUnsafe: true },
  'top-bit-length-overreads': { ...accepts('top-bit-length-rejected'), isUnsafe: true },
  'repeated-send-corrupts': { send: (size) => size >= 2 ** 16 },
  'first-decoder-loses-track': { from: () => true, pong: () => true, isUnsafe: true },
  'recv-overwrites-buffer': { from: ({ end }, { declaration }) => Math.min(end, declaration.bufferSize ?? 0) > 65535 },
};

/** Those of the defects that this version has, and that the program's declaration does not rule out. */
export function spoilersFor(version: string, declaration: Declaration, defects: Defect[]): [id: string, Spoiler][] {
  const { drivers } = declaration;
  return defects.flatMap((defect): [string, Spoiler][] => {
    const spoiler = Object.hasOwn(SPOILERS, defect.id) ? SPOILERS[defect.id] : undefined;
    const isDriven = !drivers || defect.drivers.some((driver) => drivers.includes(driver));
    const isAvoided = spoiler?.inAutoPong && answersPings(declaration, version);
    return spoiler && isDriven && !isAvoided && affects(defect, version) ? [[defect.id, spoiler]] : [];
  });
}

/** Each of these that spoils the script, with the frame from which it does, in the order of the wire. */
export function spoiledFrom(
  spoilers: [string, Spoiler][],
  situation: Situation,
): { defect: string; frame: ExpectedFrame }[] {
  const found = spoilers.flatMap(([defect, { from }]) => {
    const frame = from && situation.frames.find((each) => from(each, situation));
    return frame ? { defect, frame } : [];
  });
  return found.sort((a, b) => a.frame.index - b.frame.index);
}

// What a defect's file says of a program that reports messages. Nothing shows its chunks, so this goes by the script.

import type { Case } from '../../model/case/case.ts';
import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import type { MistakeId } from '../../model/program/mistakes.ts';
import type { Declaration } from '../../model/trace/program-events.ts';
import type { Breach } from '../breach.ts';

export interface ProgramBreach extends Breach {
  /** The last frame that can have had a part in it, or -1. */
  reach: number;
  /** For a pong that is missing or wrong: how far the wire was written, and the pong that came, in hex. */
  pong?: { written: number; hex?: string };
  /** The misreadings that would each give this. */
  mistakes?: MistakeId[];
}

export interface Situation {
  testCase: Case;
  declaration: Declaration;
  frames: ExpectedFrame[];
}

export interface ProgramSignature {
  /** Whether the record of this frame is wrong, so that the program's messages and its end cannot be predicted. */
  from?(frame: ExpectedFrame, situation: Situation): boolean;
  /** Whether it predicts just this of the pong to a ping. With no `hex`, no pong came. */
  pong?(ping: ExpectedFrame, pong: NonNullable<ProgramBreach['pong']>, situation: Situation): boolean;
  /** Whether it corrupts a message of this size that the program sends, and so all that follows. */
  send?(size: number): boolean;
  /** Whether a pong to this ping may differ from it. */
  garbles?(ping: ExpectedFrame, situation: Situation): boolean;
  /** It lies in the pongs that libcurl sends by itself, so a program that answers pings cannot meet it. */
  inAutoPong?: true;
  /** It can damage memory, or draw an illegal frame. The others only give wrong records, which excuse no crash. */
  isUnsafe?: true;
}

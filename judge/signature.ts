// What a defect's file tells the judge. The checks and the aligner never see it: they talk to the ledger.
import type { Defect } from '../model/results/defect.ts';
import type { WsRecord } from '../model/trace/trace.ts';
import type { Breach } from './breach.ts';
import type { ExpectedFrame } from './expectation.ts';
import type { Chunk, Part, Reading } from './reading.ts';
import type { RuleId } from './rules.ts';

/** From where nothing can be predicted: breaches of this frame and later ones, and other breaches from this event. */
export interface Stop {
  frame: number;
  event: number;
  /** Which breaches from there on it concerns. By default, all. */
  concerns?(breach: Breach): boolean;
  /** How many chunks or sends that leaves unjudged. */
  unjudged: number;
}

/** What a defective library does in one transfer. The correct behaviour passes too, and any third one fails. */
export interface Signature {
  /** Amends the expectation: the record that it gives for a chunk of this frame, in place of the right one. */
  record?(frame: ExpectedFrame, right: WsRecord): WsRecord | undefined;
  /**
   * Amends the expectation: whether this is what it does here instead. The aligner also asks about breaches that
   * may never happen. `unconfirmed` is a yes where the trace cannot show that the trigger happened, and is counted.
   */
  predicts?(breach: Breach): boolean | 'unconfirmed';
  /** Offers the aligner a step. What is wrong with the record of a chunk that it places is charged to the defect. */
  step?: {
    /** Where it would place a chunk that fits no frame as it should. Its bytes are checked there as ever. */
    place(chunk: Chunk): Part[] | undefined;
    /** Told how each chunk was placed, and of the end. Gives a breach if its own steps turn out to be wrong. */
    follow(next: { chunk: Chunk; parts: Part[]; byThis: boolean } | undefined): Breach | undefined;
  };
  /** Stops the judging. Asked once the checks have run, and only of a transfer in which they found something. */
  stop?(): Stop | undefined;
}

export interface KnownDefect extends Defect {
  /** Its signature, where its trigger can happen in this transfer. It may look at the reading, and changes nothing. */
  recognise(reading: Readonly<Reading>): Signature | undefined;
  /** Its signature is "anything may happen", so a trace that fits it is no evidence of it. */
  fitsAnything?: true;
  /** The rules that it breaks. A build that breaks one in another way, under the same traffic, is not free of it. */
  rules: RuleId[];
  /** It shows in every case that puts those rules to the test, so any such case does for its witness. */
  showsWhereverTested?: true;
}

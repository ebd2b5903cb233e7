// What a defect's file tells the judge. The checks and the aligner never see it: they talk to the ledger.

import type { ExpectedFrame } from '../model/obligations/frames.ts';
import type { WsRecord } from '../model/trace/trace.ts';
import type { Breach } from './breach.ts';
import type { Chunk, Part } from './chunk.ts';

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
export interface Signature<B extends Breach = Breach> {
  /** Amends the expectation: the record that it gives for a chunk of this frame, in place of the right one. */
  record?(frame: ExpectedFrame, right: WsRecord): WsRecord | undefined;
  /**
   * Amends the expectation: whether this is what it does here instead. The aligner also asks about breaches that
   * may never happen. `unconfirmed` is a yes where the trace cannot show that the trigger happened, and is counted.
   */
  predicts?(breach: B): boolean | 'unconfirmed';
  /** Offers the aligner a step. What is wrong with the record of a chunk that it places is charged to the defect. */
  step?: {
    /** Where it would place a chunk that fits no frame as it should. Its bytes are checked there as ever. */
    place(chunk: Chunk): Part[] | undefined;
    /** Told how each chunk was placed, and of the end. Gives a breach if its own steps turn out to be wrong. */
    follow(next: { chunk: Chunk; parts: Part[]; byThis: boolean } | undefined): B | undefined;
  };
  /** Stops the judging. Asked once the checks have run, and only of a transfer in which they found something. */
  stop?(): Stop | undefined;
}

// Where the checks report to, and the one place where what they find meets the known defects.

import type { ExpectedFrame } from '../model/obligations/frames.ts';
import type { WsRecord } from '../model/trace/trace.ts';
import type { Breach } from './breach.ts';
import type { Chunk, Part } from './chunk.ts';
import type { MatterId } from './open-matters.ts';
import { type RuleId, ruleOf } from './rules.ts';
import type { Signature, Stop } from './signature.ts';

/** Whose prediction something is. The checks only hand it back to the ledger. */
export interface Prediction<B extends Breach = Breach> {
  defect: string;
  signature: Signature<B>;
}

/** What the checks and the aligner may do. */
export interface Ledger<B extends Breach = Breach> {
  /** Reports a breach, with the prediction that the ledger gave for it, if it gave one. */
  add(breach: B, under?: Prediction): void;
  /** Notes that the rule was put to the test, and answers whether it was broken. */
  breaks(rule: RuleId, broken: boolean): boolean;
  /** Counts places that pass unchecked, since the documents leave them open. */
  leaveOpen(matter: MatterId, places?: number): void;
  /** Whether this breach, should it happen, is one that this release is known for. */
  foresees(breach: B): boolean;
  /** The other records that this release is known to give in place of the right one. */
  otherRecords(frame: ExpectedFrame, right: WsRecord): { record: WsRecord; under: Prediction }[];
  /** Another way to place a chunk that fits no frame as it should. */
  otherStep(chunk: Chunk): { parts: Part[]; under: Prediction } | undefined;
  /** Hears of each chunk just before it is taken, and with no chunk of the end. */
  follow(chunk?: Chunk, parts?: Part[], under?: Prediction): void;
}

export interface Entry<B extends Breach = Breach> {
  breach: B;
  defect?: string;
}

/** The ledger as its owner sees it. */
export interface OpenLedger<B extends Breach = Breach> extends Ledger<B> {
  /** The signatures that apply, in order. The first that predicts a breach is charged with it. */
  predictions: Prediction<B>[];
  entries: Entry<B>[];
  advisories: Breach[];
  /** The rules that this trace could have broken. */
  tested: Set<RuleId>;
  unchecked: Map<MatterId, number>;
  unjudged: number;
  /** Applies the signatures that stop, and gives the number of breaches that are left unexplained. */
  close(): number;
}

function isBeyond({ frame, event, concerns }: Stop, breach: Breach): boolean {
  if (concerns && !concerns(breach)) return false;
  return breach.frame === undefined ? (breach.event ?? Number.POSITIVE_INFINITY) >= event : breach.frame >= frame;
}

export function openLedger<B extends Breach = Breach>(): OpenLedger<B> {
  function predictionOf(breach: B): Prediction | undefined {
    for (const prediction of ledger.predictions) {
      const answer = prediction.signature.predicts?.(breach);
      if (answer === 'unconfirmed') ledger.leaveOpen('where-a-read-ended');
      if (answer) return prediction;
    }
    return undefined;
  }

  /** The first thing that went wrong beyond the stop is charged to the defect, and the rest is not judged. */
  function stopAt(stop: Stop, defect: string): void {
    const isVoid = (entry: Entry): boolean => !entry.defect && isBeyond(stop, entry.breach);
    const first = ledger.entries.find(isVoid);
    if (!first) return;
    ledger.entries = [...ledger.entries.filter((entry) => !isVoid(entry)), { breach: first.breach, defect }];
    ledger.unjudged += Math.max(1, stop.unjudged);
  }

  const ledger: OpenLedger<B> = {
    predictions: [],
    entries: [],
    advisories: [],
    tested: new Set(),
    unchecked: new Map(),
    unjudged: 0,
    add(breach, under) {
      ledger.tested.add(breach.rule);
      if (!ruleOf(breach.rule).advisory)
        ledger.entries.push({ breach, defect: (under ?? predictionOf(breach))?.defect });
      else if (!ledger.advisories.some(({ rule }) => rule === breach.rule)) ledger.advisories.push(breach);
    },
    breaks(rule, broken) {
      ledger.tested.add(rule);
      return broken;
    },
    leaveOpen(matter, places = 1) {
      if (places > 0) ledger.unchecked.set(matter, (ledger.unchecked.get(matter) ?? 0) + places);
    },
    foresees: (breach) => ledger.predictions.some(({ signature }) => signature.predicts?.(breach)),
    otherRecords: (frame, right) =>
      ledger.predictions.flatMap((under) => {
        const record = under.signature.record?.(frame, right);
        return record ? { record, under } : [];
      }),
    otherStep(chunk) {
      for (const under of ledger.predictions) {
        const parts = under.signature.step?.place(chunk);
        if (parts) return { parts, under };
      }
      return undefined;
    },
    follow(chunk, parts = [], under = undefined) {
      for (const prediction of ledger.predictions) {
        const breach = prediction.signature.step?.follow(chunk && { chunk, parts, byThis: prediction === under });
        if (breach) ledger.entries.push({ breach });
      }
    },
    close() {
      const unexplained = (): number => ledger.entries.reduce((sum, { defect }) => sum + Number(!defect), 0);
      for (const { defect, signature } of ledger.predictions) {
        const stop = signature.stop && unexplained() > 0 ? signature.stop() : undefined;
        if (stop) stopAt(stop, defect);
      }
      return unexplained();
    },
  };
  return ledger;
}

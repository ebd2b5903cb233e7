// What comes of running a case, whoever runs it.
import { hash } from 'node:crypto';
import type { Case } from '../model/case/case.ts';
import type { Identity } from '../model/results/results.ts';
import type { Trace } from '../model/trace/trace.ts';
import type { SanitizerReport } from './sanitizer-report.ts';

export type Finished =
  /** Equal traces have equal keys. */
  { is: 'trace'; trace: Trace; key: string; ms?: number } | { is: 'error'; reason: string };

/** `unrun`: the runner was ended before it got to this case. */
export type CaseRun = Finished | { is: 'unrun' };

/** A death, with what the process printed about it. */
export type Demise = Required<Pick<Trace, 'death'>> & Pick<Trace, 'stderr'>;

/** Runs cases on one library through a bridge, and starts that again when it dies. */
export interface Runner {
  identity: Identity;
  /** Queues a case. Cases run, and settle, in order. */
  run(testCase: Case, isExpectedToHang: boolean): Promise<CaseRun>;
  isAlive(): boolean;
  /** Once all cases have settled, shuts the library down. Gives the death, if that killed it. */
  finish(): Promise<Demise | undefined>;
  /** Ends it at once. Its queued cases are `unrun`. */
  kill(): Promise<void>;
}

export function runOf(trace: Trace, ms?: number): Finished {
  return { is: 'trace', trace, key: hash('sha1', JSON.stringify(trace), 'base64'), ms };
}

export function demiseBy({ summary, text }: SanitizerReport): Demise {
  return { death: { kind: 'crash', detail: summary }, stderr: text };
}

export const afterCase = (demise: Demise): Demise => ({ ...demise, death: { ...demise.death, afterCase: true } });

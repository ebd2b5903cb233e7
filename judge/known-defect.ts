// What a defect's file holds.
import type { Case } from '../model/case/case.ts';
import type { Defect } from '../model/results/defect.ts';
import type { ProgramSignature } from './programs/program-signature.ts';
import type { Reading } from './reading.ts';
import type { RuleId } from './rules.ts';
import type { Signature } from './signature.ts';
export interface KnownDefect extends Defect {
  /** Its signature, where its trigger can happen in this transfer. It may look at the reading, and changes nothing. */
  recognise(reading: Readonly<Reading>): Signature | undefined;
  /** What it does to a program that reports messages. Left out where such a program cannot meet it. */
  inPrograms?: ProgramSignature;
  /** Its signature is "anything may happen", so a trace that fits it is no evidence of it. */
  fitsAnything?: true;
  /** The rules that it breaks. A build that breaks one in another way, under the same traffic, is not free of it. */
  rules: RuleId[];
  /** Which cases can tell of it or of a wrong fix, where those are not the ones that it touches. */
  isToldBy?(testCase: Case): boolean;
  /** It shows in every case that puts those rules to the test, so any such case does for its witness. */
  showsWhereverTested?: true;
}

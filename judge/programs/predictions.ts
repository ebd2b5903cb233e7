// From the known defects to what the ledger of a program expects of them.

import type { Case } from '../../model/case/case.ts';
import { payloadSize } from '../../model/case/payload.ts';
import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import { outgoingOf } from '../../model/program/program-cases.ts';
import type { Breach } from '../breach.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Prediction } from '../ledger.ts';
import type { ProgramReading } from './program-reading.ts';
import type { ProgramBreach, ProgramSignature, Situation } from './program-signature.ts';

export interface ProgramSuspect extends ProgramSignature {
  defect: string;
  /** The first frame for which `from` holds. */
  wrongFrom?: ExpectedFrame;
}

/** Those of these defects that the program's declaration does not rule out. */
export function programSuspects(defects: KnownDefect[], situation: Situation): ProgramSuspect[] {
  const { drivers, ownPongs } = situation.declaration;
  return defects.flatMap(({ id, inPrograms, drivers: touched }) => {
    const isDriven = !drivers || touched.some((driver) => drivers.includes(driver));
    if (!inPrograms || !isDriven || (inPrograms.inAutoPong && ownPongs)) return [];
    const wrongFrom = situation.frames.find((frame) => inPrograms.from?.(frame, situation));
    return { ...inPrograms, defect: id, wrongFrom };
  });
}

const isCrash = ({ observed }: Breach): boolean => observed[0] === 'death' && observed[1].kind === 'crash';
const isOfSend = ({ rule }: Breach): boolean => rule === 'messages-are-sent' || rule === 'frames-are-legal';

export const corruptsSend = ({ send }: ProgramSuspect, { client }: Case): boolean =>
  outgoingOf(client).some(({ payload }) => send?.(payloadSize(payload)));

/** In the order in which they are charged. The sends must be checked first, since all else can follow from them. */
export function programPredictions(suspects: ProgramSuspect[], reading: ProgramReading): Prediction<ProgramBreach>[] {
  const { testCase, declaration, expected, death, ledger } = reading;
  const situation = { testCase, declaration, frames: expected.frames };
  const each = (
    some: ProgramSuspect[],
    predicts: (suspect: ProgramSuspect, breach: ProgramBreach) => boolean | undefined,
  ): Prediction<ProgramBreach>[] =>
    some.map((suspect) => ({
      defect: suspect.defect,
      signature: { predicts: (breach) => predicts(suspect, breach) === true },
    }));

  function predictsPong(suspect: ProgramSuspect, { pong, reach }: ProgramBreach): boolean | undefined {
    const ping = expected.frames[reach];
    return pong && ping && suspect.pong?.(ping, pong, situation);
  }
  function followsFromSend(suspect: ProgramSuspect, breach: ProgramBreach): boolean {
    const hasSendFailed = death || isOfSend(breach) || ledger.entries.some((entry) => isOfSend(entry.breach));
    return Boolean(hasSendFailed) && !breach.pong && !isCrash(breach) && corruptsSend(suspect, testCase);
  }
  function followsFromRecord({ wrongFrom, isUnsafe }: ProgramSuspect, breach: ProgramBreach, from = 0): boolean {
    const needsUnsafe = isCrash(breach) || breach.rule === 'frames-are-legal';
    const isInReach = wrongFrom !== undefined && wrongFrom.index >= from && wrongFrom.index <= breach.reach;
    return isInReach && !breach.pong && (isUnsafe || !needsUnsafe);
  }
  const byFrame = suspects.toSorted((a, b) => (a.wrongFrom?.index ?? 0) - (b.wrongFrom?.index ?? 0));
  return [
    ...each(suspects, predictsPong),
    ...each(suspects, followsFromSend),
    // One that strikes inside the wrong message is likelier than an earlier one.
    ...each(byFrame, (suspect, breach) => followsFromRecord(suspect, breach, breach.frame)),
    ...each(byFrame, followsFromRecord),
  ];
}

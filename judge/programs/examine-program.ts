// Runs the checks of a program that reports messages. It is judged by what its user would see.

import { driversThat } from '../../model/case/drivers.ts';
import { MISTAKES_OF_CALLS, type MistakeId } from '../../model/program/mistakes.ts';
import { answersPings } from '../../model/program/program.ts';
import type { Declaration } from '../../model/trace/program-events.ts';
import { type Death, eventsOf, type Trace } from '../../model/trace/trace.ts';
import type { Examination, Subject } from '../examine.ts';
import { openLedger } from '../ledger.ts';
import { checkMessages } from './check-messages.ts';
import { checkWire } from './check-wire.ts';
import { expectedOf } from './expected.ts';
import { corruptsSend, type ProgramSuspect, programPredictions, programSuspects } from './predictions.ts';
import { frameReached, type ProgramReading } from './program-reading.ts';
import type { ProgramBreach } from './program-signature.ts';

/** The fields of violations, with what the user sees first. */
const LISTED = ['process', 'delivery', 'message', 'close', 'result', 'pong', 'frame', 'sent'];

function checkProgramSurvival(reading: ProgramReading, death: Death | undefined): void {
  const { expected, events, ledger } = reading;
  if (!ledger.breaks('program-survives', death !== undefined) || !death) return;
  const owed = expected.messages.filter(({ optional }) => !optional).length;
  const missesEnd =
    reading.death?.kind === 'hang' &&
    ledger.entries.length === 0 &&
    eventsOf(events, 'shut').length > 0 &&
    eventsOf(events, 'message').length >= owed;
  if (death.afterCase) ledger.predictions = [];
  ledger.add({
    rule: 'program-survives',
    field: 'process',
    expected: ['text', 'an end to the case'],
    observed: ['death', death],
    reach: frameReached(reading),
    mistakes: missesEnd ? ['end-ignored'] : [],
  });
}

function canMake({ drivers }: Declaration, mistake: MistakeId): boolean {
  const byCall = driversThat(({ receives }) => receives === 'call');
  return !MISTAKES_OF_CALLS.includes(mistake) || !drivers || byCall.some((driver) => drivers.includes(driver));
}

/** Counts the frames from the first whose record a defect has made wrong. */
function countUnpredictable({ testCase, expected, ledger }: ProgramReading, suspects: ProgramSuspect[]): void {
  const charged = new Set(ledger.entries.flatMap(({ defect, breach }) => (breach.pong ? [] : defect)));
  const { length } = expected.frames;
  const starts = suspects
    .filter(({ defect }) => charged.has(defect))
    .map((suspect) => (corruptsSend(suspect, testCase) ? 0 : (suspect.wrongFrom?.index ?? length)));
  ledger.leaveOpen('behind-a-defect', length - Math.min(length, ...starts));
}

export function examineProgram({ testCase, version, defects }: Subject, trace: Trace): Examination {
  const declaration = { ...trace.program, ownPongs: answersPings(trace.program ?? {}, version) };
  const expected = expectedOf(testCase, declaration.maxMessage);
  const ledger = openLedger<ProgramBreach>();
  const events = trace.transfers[0]?.events ?? [];
  const death = trace.death?.afterCase ? undefined : trace.death;
  const reading: ProgramReading = { testCase, declaration, expected, events, death, ledger };
  const suspects = programSuspects(defects, { testCase, declaration, frames: expected.frames });
  ledger.predictions = programPredictions(suspects, reading);

  // Only the start of a flood is kept.
  if (trace.death?.kind !== 'flood') {
    checkWire(reading);
    checkMessages(reading);
  }
  checkProgramSurvival(reading, trace.death);
  countUnpredictable(reading, suspects);
  ledger.entries.sort((a, b) => LISTED.indexOf(a.breach.field) - LISTED.indexOf(b.breach.field));
  const mistakes = ledger.entries.flatMap(({ defect, breach }) => (defect ? [] : (breach.mistakes ?? [])));
  return {
    ledgers: [{ ledger, transfer: 0 }],
    spreads: [],
    mistakes: [...new Set(mistakes)].filter((id) => canMake(declaration, id)),
  };
}

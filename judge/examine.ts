// Runs the aligner and the checks on each transfer of a trace, with the signatures of some defects at hand.

import { type Case, caseOfTransfer, traitsInUse } from '../model/case/case.ts';
import { obligationsOf } from '../model/obligations/obligations.ts';
import type { MistakeId } from '../model/program/mistakes.ts';
import { recordHasLen } from '../model/results/release.ts';
import type { Spread } from '../model/results/results.ts';
import type { Death, Trace, Transfer } from '../model/trace/trace.ts';
import { align } from './aligner/align.ts';
import type { Breach } from './breach.ts';
import { checkCalls } from './checks/calls.ts';
import { checkFlood } from './checks/flood.ts';
import { checkRequest, checkUpgrade } from './checks/handshake.ts';
import { allowingForFailure, checkLeak, leakedAfter } from './checks/memory.ts';
import { checkUnconnected } from './checks/unconnected.ts';
import { checkUnframed } from './checks/unframed.ts';
import { checkUpload, checkWaiting } from './checks/waiting.ts';
import { checkWire } from './checks/wire.ts';
import type { KnownDefect } from './known-defect.ts';
import { type OpenLedger, openLedger } from './ledger.ts';
import { endingOf, type Reading, startPosition } from './reading.ts';

/** Bounds the search of a trace that fits no reading. One that fits rarely needs a second. */
const MOST_READINGS = 64;

export interface Subject {
  testCase: Case;
  version: string;
  defects: KnownDefect[];
  /** All of the trace's. */
  transfers?: Transfer[];
}

type OpenReading = Reading & { ledger: OpenLedger };

function startReading(
  { testCase: whole, version, defects, transfers = [] }: Subject,
  transfer: Transfer,
  choose: Reading['choose'],
): OpenReading {
  const testCase = caseOfTransfer(whole, Math.max(0, transfers.indexOf(transfer)));
  const traits = traitsInUse(testCase);
  const obligations = obligationsOf(testCase);
  const reading: OpenReading = {
    testCase,
    traits,
    transfer,
    earlier: testCase.client.handle ? transfers[transfers.indexOf(transfer) - 1] : undefined,
    obligations,
    frames: obligations.frames,
    ending: endingOf(transfer, traits),
    hasLen: recordHasLen(version),
    at: startPosition(),
    placement: [],
    spreads: [],
    rightOpcodes: new Set(),
    ledger: openLedger(),
    choose,
  };
  for (const { id, recognise } of defects) {
    const signature = recognise(reading);
    if (signature) reading.ledger.predictions.push({ defect: id, signature });
  }
  return reading;
}

function runChecks(reading: Reading): void {
  const { script } = reading.testCase;
  checkRequest(reading);
  if (checkUpgrade(reading)) {
    if (reading.obligations.isUnframed) checkUnframed(reading);
    else align(reading);
    // Nothing says what a call had to send before it returned, and one that never did may have sent anything.
    if (!script.response && !reading.transfer.events.some(({ is }) => is === 'no-return')) checkWire(reading);
  }
  for (const check of [checkCalls, checkWaiting, checkFlood, checkUpload, checkUnconnected]) check(reading);
}

/** Reads a transfer in each way that fits, until one leaves nothing unexplained. Gives the best. */
function readTransfer(subject: Subject, transfer: Transfer): OpenReading {
  const choices: { taken: number; of: number }[] = [];
  let best: { reading: OpenReading; unexplained: number } | undefined;
  for (let count = 1; ; count++) {
    let depth = 0;
    const reading = startReading(subject, transfer, (ways) => {
      if (ways.length < 2) return ways[0];
      const choice = choices[depth] ?? { taken: 0, of: ways.length };
      choices[depth++] = choice;
      return ways[choice.taken];
    });
    runChecks(allowingForFailure(reading));
    const unexplained = reading.ledger.close();
    if (!best || unexplained < best.unexplained) best = { reading, unexplained };

    let last = choices.pop();
    while (last && last.taken + 1 === last.of) last = choices.pop();
    if (!last || best.unexplained === 0 || count === MOST_READINGS) return best.reading;
    choices.push({ taken: last.taken + 1, of: last.of });
  }
}

function breachOf(death: Death): Breach {
  return { rule: 'survives-any-frames', field: 'process', expected: ['anEnd'], observed: ['death', death] };
}

/** Before a case has run, and where a death left no transfer, the signatures have only the case to go by. */
const NO_TRANSFER: Transfer = { events: [], sent: [] };

const ledgerFor = (subject: Subject, transfer = NO_TRANSFER): OpenLedger =>
  startReading(subject, transfer, ([first]) => first).ledger;

export function isDeathForeseen(subject: Subject, death: Death): boolean {
  return ledgerFor(subject).foresees(breachOf(death));
}

function checkSurvival(subject: Subject, death: Death, transfers: Transfer[]): OpenLedger {
  const stuck = transfers.find(({ events }) => events.some(({ is }) => is === 'no-return')) ?? transfers.at(-1);
  const ledger = ledgerFor(death.afterCase ? { ...subject, defects: [] } : subject, stuck);
  ledger.add(breachOf(death));
  // The case then says nothing of any other defect.
  if (ledger.close() === 0) ledger.unjudged = 1;
  return ledger;
}

/** A leak gets a ledger of its own, so that no defect that stops the judging of frames can hide it. */
function leakLedgers(subject: Subject, trace: Trace): Examination['ledgers'] {
  return trace.transfers.flatMap((each, transfer) => {
    const leaked = leakedAfter(trace, each);
    if (leaked === undefined) return [];
    const ledger = leaked > 0 ? ledgerFor(subject, each) : openLedger();
    checkLeak(ledger, leaked);
    return { ledger, transfer };
  });
}

export interface Examination {
  /** With the transfer that each is about. A death comes first. */
  ledgers: { ledger: OpenLedger; transfer: number }[];
  /** A program that reports messages has no chunks to place, and only it has mistakes. */
  placement?: number[][];
  mistakes?: MistakeId[];
  spreads: Spread[];
}

export function examine(given: Subject, trace: Trace): Examination {
  const { transfers, death } = trace;
  const subject = { ...given, transfers };
  const readings = transfers.map((transfer) => readTransfer(subject, transfer));
  const ledgers = readings.map(({ ledger }, transfer) => ({ ledger, transfer }));
  if (death) ledgers.unshift({ ledger: checkSurvival(subject, death, transfers), transfer: 0 });
  else ledgers[0]?.ledger.breaks('survives-any-frames', false);
  ledgers.push(...leakLedgers(subject, trace));
  const spreads = readings.flatMap((reading, transfer) => reading.spreads.map((each) => ({ transfer, ...each })));
  return { ledgers, placement: readings.map(({ placement }) => placement), spreads };
}

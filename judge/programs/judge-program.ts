// Judges a program by what its user would see, and tells its faults from those of its libcurl.

import type { Case } from '../../model/case/case.ts';
import { driversThat } from '../../model/case/drivers.ts';
import { payloadSize } from '../../model/case/payload.ts';
import type { MistakeId } from '../../model/program/mistakes.ts';
import { answersPings, type Declaration } from '../../model/program/program.ts';
import { outgoingOf } from '../../model/program/program-cases.ts';
import type { Defect } from '../../model/results/defect.ts';
import type { Judgement, Violation } from '../../model/results/results.ts';
import type { Death, Trace } from '../../model/trace/trace.ts';
import { checkMessages } from './check-messages.ts';
import { checkWire } from './check-wire.ts';
import { expectedOf } from './expected.ts';
import { eventsOf, type Finding, frameReached, type Hearing } from './finding.ts';
import { type Situation, type Spoiler, spoiledFrom, spoilersFor } from './spoilers.ts';
import { rulesTestedBy } from './tested.ts';

function checkSurvival(hearing: Hearing, death?: Death): void {
  const { expected, findings } = hearing;
  if (!death) return;
  const owed = expected.messages.filter(({ optional }) => !optional).length;
  const missesEnd =
    hearing.death?.kind === 'hang' &&
    eventsOf(hearing, 'shut').length > 0 &&
    eventsOf(hearing, 'message').length >= owed;
  findings.unshift({
    rule: 'program-survives',
    field: 'process',
    expected: 'an end to the case',
    observed: `a ${death.kind}: ${death.detail}`,
    reach: frameReached(hearing),
    death,
    mistakes: missesEnd && findings.length === 0 ? ['end-ignored'] : [],
  });
}

/** The defect that predicts this finding, or from whose frame on nothing can be predicted. */
function culpritOf(
  finding: Finding,
  spoilers: [string, Spoiler][],
  situation: Situation,
  hasSendFailed: boolean,
): { defect: string; from?: number } | undefined {
  const { pong, reach, death } = finding;
  if (death?.afterCase) return undefined;
  const ping = situation.frames[reach];
  if (pong && ping) {
    const [defect] = spoilers.find(([, spoiler]) => spoiler.pong?.(ping, pong, situation)) ?? [];
    return defect ? { defect } : undefined;
  }
  const sizes = outgoingOf(situation.testCase.client).map(({ payload }) => payloadSize(payload));
  const [bySend] = spoilers.find(([, { send }]) => send && sizes.some(send)) ?? [];
  if (bySend && hasSendFailed && death?.kind !== 'crash') return { defect: bySend, from: 0 };
  // Of two, one that strikes inside the wrong message is likelier than an earlier one.
  const needsUnsafe = death?.kind === 'crash' || finding.rule === 'frames-are-legal';
  const able = spoilers.filter(([, { isUnsafe }]) => isUnsafe || !needsUnsafe);
  const spoiled = spoiledFrom(able, situation).filter(({ frame }) => frame.index <= reach);
  const nearest = spoiled.find(({ frame }) => frame.index >= (finding.frame ?? 0)) ?? spoiled[0];
  return nearest && { defect: nearest.defect, from: nearest.frame.index };
}

/** The remedy of `waits-too-early` is about curl_ws_recv. */
function canMake({ drivers }: Declaration, mistake: MistakeId): boolean {
  const byCall = driversThat(({ receives }) => receives === 'call');
  return mistake !== 'waits-too-early' || !drivers || byCall.some((driver) => drivers.includes(driver));
}

export function judgeProgram(
  testCase: Case,
  trace: Trace,
  version: string,
  defects: Defect[],
  tested?: Set<string>,
): Judgement {
  const declared = trace.program ?? {};
  const declaration = { ...declared, ownPongs: answersPings(declared, version) };
  const expected = expectedOf(testCase.script, declaration.maxMessage);
  const unchecked: Record<string, number> = {};
  const hearing: Hearing = {
    testCase,
    declaration,
    expected,
    events: trace.transfers[0]?.events ?? [],
    death: trace.death?.afterCase ? undefined : trace.death,
    findings: [],
    leaveOpen(matter, places = 1) {
      if (places > 0) unchecked[matter] = (unchecked[matter] ?? 0) + places;
    },
  };
  // Only the start of a flood is kept.
  if (trace.death?.kind !== 'flood') {
    checkMessages(hearing);
    checkWire(hearing);
  }
  checkSurvival(hearing, trace.death);
  for (const rule of rulesTestedBy(hearing)) tested?.add(rule);

  const spoilers = spoilersFor(version, declaration, defects);
  const situation = { testCase, declaration, frames: expected.frames };
  const hasSendFailed =
    hearing.death !== undefined ||
    hearing.findings.some(({ rule }) => rule === 'messages-are-sent' || rule === 'frames-are-legal');
  const charged = hearing.findings.map((finding) => ({
    finding,
    ...culpritOf(finding, spoilers, situation, hasSendFailed),
  }));
  const lostFrom = Math.min(...charged.map(({ from }) => from ?? expected.frames.length));
  hearing.leaveOpen('behind-a-defect', expected.frames.length - lostFrom);

  const own = charged.filter(({ defect }) => !defect);
  const violations = [...own, ...charged.filter(({ defect }) => defect)].map(({ finding, defect }): Violation => {
    const { reach: _reach, pong: _pong, death: _death, mistakes: _mistakes, ...violation } = finding;
    return { ...violation, defect };
  });
  const shown = [...new Set(charged.flatMap(({ defect }) => defect ?? []))].sort();
  const mistakes = [...new Set(own.flatMap(({ finding }) => finding.mistakes ?? []))].filter((id) =>
    canMake(declaration, id),
  );
  return {
    verdict: own.length > 0 ? 'fail' : charged.length > 0 ? 'known' : 'pass',
    ...(shown.length && { defects: shown }),
    ...(violations.length && { violations }),
    ...(mistakes.length && { mistakes }),
    ...(Object.keys(unchecked).length && { unchecked }),
  };
}

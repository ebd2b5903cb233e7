import type { Case } from '../../model/case/case.ts';
import { owedPing } from '../../model/obligations/pongs.ts';
import { answersPings, isProgramCase, type WorthWaiting } from '../../model/program/program.ts';
import type { Declaration } from '../../model/trace/program-events.ts';
import { DEFECTS } from '../defects/index.ts';
import { isExpectedToHang, subjectOf } from '../judge.ts';
import { expectedOf } from './expected.ts';
import { programSuspects } from './predictions.ts';

/** Tells the server what is worth a long wait in this case. */
export function worthWaiting(testCase: Case, version: string, declared: Declaration): WorthWaiting {
  const { client } = testCase;
  const byMessages = isProgramCase(testCase);
  const declaration = byMessages
    ? { ...declared, ownPongs: answersPings(declared, version) }
    : { drivers: [client.driver] };
  const expected = expectedOf(testCase, byMessages ? declared.maxMessage : undefined);
  const situation = { testCase, declaration, frames: expected.frames };
  const suspects = programSuspects(subjectOf(testCase, version, DEFECTS).defects, situation);
  const doubts = [...suspects.map(({ wrongFrom }) => wrongFrom), expected.refusable[0]?.frame];
  const owed = expected.messages.filter(({ optional }) => optional !== 'frames-after-close');
  return {
    messageEnds: byMessages ? owed.map(({ end }) => end) : [],
    isExpectedToHang: !byMessages && isExpectedToHang(testCase, version),
    maySayNothing(about, written) {
      if (about === 'message') return doubts.some((frame) => frame !== undefined && frame.start < written);
      const ping = client.raw ? undefined : owedPing(expected, written);
      return (
        !ping ||
        suspects.some(({ pong, garbles }) => pong?.(ping, { written }, situation) || garbles?.(ping, situation))
      );
    },
  };
}

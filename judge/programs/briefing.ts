import type { Case } from '../../model/case/case.ts';
import { type Briefing, type Declaration, isProgramCase } from '../../model/program/program.ts';
import { DEFECTS } from '../defects/index.ts';
import { isExpectedToHang } from '../judge.ts';
import { expectedOf, owedPing } from './expected.ts';
import { spoiledFrom, spoilersFor } from './spoilers.ts';

/** Tells the server what is worth a long wait in this case. */
export function brief(testCase: Case, version: string, declared: Declaration): Briefing {
  const { script, client } = testCase;
  const byMessages = isProgramCase(testCase);
  const declaration = byMessages ? declared : { drivers: [client.driver] };
  const expected = expectedOf(script, declaration.maxMessage);
  const spoilers = spoilersFor(version, declaration, DEFECTS);
  const situation = { testCase, declaration, frames: expected.frames };
  const [spoiled] = spoiledFrom(spoilers, situation);
  const doubts = [spoiled?.frame.start, expected.refusable[0]?.frame.start];
  const owed = expected.messages.filter(({ optional }) => optional !== 'frames-after-close');
  return {
    messageEnds: byMessages ? owed.map(({ end }) => end) : [],
    isExpectedToHang: !byMessages && isExpectedToHang(testCase, version),
    maySayNothing(about, written) {
      if (about === 'message') return doubts.some((start) => start !== undefined && start < written);
      const ping = client.raw || client.noAutoPong ? undefined : owedPing(expected, written);
      return (
        !ping ||
        spoilers.some(([, { pong, garbles }]) => pong?.(ping, { written }, situation) || garbles?.(ping, situation))
      );
    },
  };
}

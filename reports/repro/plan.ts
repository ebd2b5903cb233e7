import { type Case, traitsInUse, transferCount } from '../../model/case/case.ts';
import { sendsOutsideCallback } from '../../model/case/conversation.ts';
import type { DriverTraits } from '../../model/case/drivers.ts';
import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import { type Obligations, obligationsOf } from '../../model/obligations/obligations.ts';
import type { Defect } from '../../model/results/defect.ts';
import type { ReproCheck } from '../../model/results/rule.ts';
import type { Code, Definitions } from './c-text.ts';

/** What a reproducer is made from. */
export interface Brief {
  testCase: Case;
  checks: ReproCheck[];
  /** The first release that can run it, where some cannot. */
  needs?: { version: string; why: string };
  /** It is named in the heading. */
  defect?: Defect;
}

export interface Plan extends Brief, Obligations {
  traits: DriverTraits;
  transfers: number;
  /** The frames before the first that libcurl must or may refuse. */
  certain: ExpectedFrame[];
  /** With no upgrade there is no call to receive, and so no peek. */
  peeks: boolean;
  sendsOutside: boolean;
  has(check: ReproCheck): boolean;
}

/** What one part of the generator adds to the program. */
export interface Contribution {
  definitions: Definitions;
  /** Runs before the server's process and libcurl's part. */
  setUp?: Code;
}

export function planOf(brief: Brief): Plan {
  const { testCase, checks } = brief;
  const { script, client } = testCase;
  const obligations = obligationsOf(testCase);
  const { frames, refusable, isUnframed } = obligations;
  return {
    ...brief,
    ...obligations,
    traits: traitsInUse(testCase),
    transfers: transferCount(client),
    certain: isUnframed ? frames : frames.slice(0, refusable?.index),
    peeks: Boolean(client.peek) && !script.response,
    sendsOutside: sendsOutsideCallback(testCase),
    has: (check) => checks.includes(check),
  };
}

/** How many chunks the application is sure to have had once the server has written this much. */
export function fewestChunks({ certain, isUnframed, peeks }: Plan, written: number): number {
  if (isUnframed) return Math.min(written, 1);
  // A peek is no chunk, and it consumes an empty frame.
  const shown = certain.filter(({ answered, sent }) => !answered && (sent > 0 || !peeks));
  return shown.filter(({ whole, end }) => whole && end <= written).length;
}

/** The function that calls to receive until libcurl has no more. */
export const receiverOf = ({ traits, peeks }: Plan): string =>
  traits.raw === 'always' ? 'receive_raw' : peeks ? 'peek_and_receive' : 'receive_frames';

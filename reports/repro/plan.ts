// What the parts of the generator share.
import { type Case, isRaw, OPCODE, traitsInUse, transferCount } from '../../model/case/case.ts';
import type { DriverTraits } from '../../model/case/drivers.ts';
import { faultyHeader } from '../../model/case/handshake.ts';
import type { PlacedFrame } from '../../model/case/wire.ts';
import type { Defect } from '../../model/results/defect.ts';
import type { Int64 } from '../../model/trace/int64.ts';
import type { Code } from './c-text.ts';
import type { Check } from './checks.ts';

/** A frame of the script, with what the judge expects of it. */
export interface DueFrame extends PlacedFrame {
  length: Int64;
  sent: number;
  whole: boolean;
  flags: number;
  illegal: string[];
  dubious: string[];
  answered: boolean;
}

/** What a reproducer is made from. All that the documents demand comes from the judge. */
export interface Brief {
  testCase: Case;
  frames: DueFrame[];
  checks: Check[];
  /** The first release that can run it, where some cannot. */
  needs?: { version: string; why: string };
  /** It is named in the heading. */
  defect?: Defect;
}

export interface Plan extends Brief {
  traits: DriverTraits;
  transfers: number;
  /** The application gets the wire's bytes, and no frames. */
  isUnframed: boolean;
  /** The response is one that libcurl must refuse. */
  isRefused: boolean;
  /** The frames before the first that libcurl must or may refuse. */
  certain: DueFrame[];
  hasClose: boolean;
  /** With no upgrade there is no call to receive, and so no peek. */
  peeks: boolean;
  has(check: Check): boolean;
}

/** What one part of the generator adds to the program. */
export interface Contribution {
  definitions: Code;
  /** Runs before the server's process and libcurl's part. */
  setUp?: Code;
}

export function planOf(brief: Brief): Plan {
  const { testCase, frames, checks } = brief;
  const { script, client } = testCase;
  const isUnframed = isRaw(client) || script.response !== undefined;
  const doubtful = frames.findIndex(({ illegal, dubious }) => illegal.length + dubious.length > 0);
  return {
    ...brief,
    traits: traitsInUse(testCase),
    transfers: transferCount(client),
    isUnframed,
    isRefused: Boolean(script.response?.startsWith('refused') || faultyHeader(testCase)),
    certain: doubtful < 0 || isUnframed ? frames : frames.slice(0, doubtful),
    hasClose: frames.some(({ frame }) => frame.opcode === OPCODE.close),
    peeks: Boolean(client.peek) && !script.response,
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

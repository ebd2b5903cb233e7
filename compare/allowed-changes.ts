// What a library may do either way, and is still worth telling when it changes. Nothing here may depend on where
// chunks were cut or on timing: so no chunk counts, no event indexes and no pongs.

import { type Case, OPCODE, receivesRaw } from '../model/case/case.ts';
import { does } from '../model/case/conversation.ts';
import type { Result } from '../model/results/results.ts';
import { describeCode, describeFrame } from '../model/text/describe.ts';
import type { Transfer } from '../model/trace/trace.ts';

/** Each feature of a result by name, with its value in words. One that cannot be told is left out. */
type Features = Map<string, string>;

const distinct = (values: string[]): string => [...new Set(values)].sort().join(' and ');

function codes(transfers: Transfer[], kind: 'end' | 'send'): string {
  return distinct(
    transfers.flatMap(({ events }) => events.flatMap((e) => (e.is === kind ? [describeCode(e.code)] : []))),
  );
}

function featuresOf({ client }: Case, { trace }: Result): Features {
  const transfers = trace?.transfers ?? [];
  const aborted = ({ events }: Transfer): boolean => events.some((e) => e.is === 'chunk' && e.answer === 'fail');
  // Whether the chunk that the application refuses ever comes is a matter of cuts.
  const ending = does(client, 'fail') ? transfers.filter(aborted) : transfers;
  const features: [string, string][] = [
    ['the transfer ends with', codes(ending, 'end')],
    ['curl_ws_send returns', codes(transfers, 'send')],
  ];
  return new Map(features.filter(([, value]) => value));
}

/** The frames that only one side shows to the application, such as a ping that libcurl answers. */
function shownFrames({ script, client }: Case, before: Result, after: Result): string[] {
  // Only in a correct delivery does every frame start a chunk.
  const exact = before.verdict === 'pass' && after.verdict === 'pass' && !does(client, 'fail');
  if (!exact || receivesRaw(client) || script.response || script.others) return [];
  const [old, fresh] = [new Set(before.placement?.flat()), new Set(after.placement?.flat())];
  const only = (these: Set<number>, those: Set<number>, what: string): string[] => {
    const frames = script.frames.filter((_, index) => these.has(index) && !those.has(index));
    return frames[0] ? [`${what}: ${describeFrame(frames[0])}${frames.length > 1 ? ' and more' : ''}`] : [];
  };
  return [...only(fresh, old, 'now shows a frame'), ...only(old, fresh, 'no longer shows a frame')];
}

export function allowedChanges(testCase: Case, before: Result, after: Result): string[] {
  const { script, client } = testCase;
  // The kernel reports a reset once, and whether to a write or to a read is a matter of timing.
  const writes = does(client, 'send') || script.frames.some(({ opcode }) => opcode === OPCODE.ping);
  if (script.end === 'reset' && writes) return [];
  const old = featuresOf(testCase, before);
  const values = [...featuresOf(testCase, after)].flatMap(([name, value]) =>
    old.has(name) && old.get(name) !== value ? [`${name} ${value}, was ${old.get(name)}`] : [],
  );
  return [...values, ...shownFrames(testCase, before, after)];
}

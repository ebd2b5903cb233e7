// What sws, the HTTP server of curl's test suite, can play. It writes its whole reply in pieces of 20 bytes, reads until
// the client has been silent for a second, and closes. So it plays few cases as they are, and many nearly so.

import { type Action, type Case, isRaw, type Script, transferCount } from '../../../model/case/case.ts';
import { actionsOf, fillsSocket, ownFrameOf, writtenActions } from '../../../model/case/conversation.ts';
import { payloadSize } from '../../../model/case/payload.ts';
import { wireOf } from '../../../model/case/wire.ts';
import { payloadPart } from '../bytes.ts';
import { fewestChunks, planOf } from '../plan.ts';
import { whyNoRepro } from '../source.ts';

export const WRITE_SIZE = 20;
/** What sws waits after each write of a paced reply. */
export const WRITE_DELAY_MS = 50;
const LONGEST_PACED = 2000;
/** sws keeps a reply, and all that the client sends, in buffers of a fixed size. */
const MOST_BYTES = 1_000_000;
/** C89 promises no longer string literal. */
const LONGEST_LITERAL = 509;
/** A script is tried up to each of this many of its waits. */
const MOST_WAITS = 4;

/** One way for sws to play a case. */
export interface Playing {
  /** The case as it is played. */
  testCase: Case;
  /** For a paced reply, the wire offset at which the first write ends. Otherwise libcurl reads it all at once. */
  firstCut?: number;
  /** It has all of the case's frames, and each of its cuts inside a frame. */
  isFaithful: boolean;
}

/** Why no test for curl can play this case, if none can. */
export function whyNoCurlTest(testCase: Case): string | undefined {
  const { script, client } = testCase;
  const payloads = actionsOf(client).map((action) => ownFrameOf(action).payload);
  const bytes = payloads.reduce((sum, payload) => sum + payloadSize(payload), wireOf(script).length);
  const reasons: [unknown, string][] = [
    [
      client.failAllocations,
      'The case fails each allocation in turn, and "runtests.pl -t" then checks only for leaks.',
    ],
    [transferCount(client) > 1, "curl's test server logs one upgraded connection at a time, and the case has several."],
    [fillsSocket(script), "curl's test server cannot stop reading, so libcurl's socket never fills."],
    [script.end === 'reset', "curl's test server cannot reset a connection."],
    [client.tls || client.proxy, "curl's WebSocket tests have no TLS and no proxy. Try the case without them."],
    [bytes > MOST_BYTES, `curl's test server takes at most ${MOST_BYTES.toLocaleString('en')} bytes.`],
    [
      isRaw(client) && payloads.some((payload) => 'filler' in payloadPart(payload)),
      'A test for curl encodes no long frame by itself.',
    ],
    [client.peek, 'A test for curl does not peek.'],
    [
      actionsOf(client).some(({ at }) => at === 'before' || at === 'after'),
      'A test for curl makes no call without a connection.',
    ],
    [
      payloads.some((payload) => !('size' in payload) && payloadSize(payload) > LONGEST_LITERAL),
      `curl's C has no literal of more than ${LONGEST_LITERAL} bytes. Give that send a size in place of its payload.`,
    ],
  ];
  return reasons.find(([applies]) => applies)?.[1] ?? whyNoRepro(testCase);
}

/** The case up to this wire offset, without the actions that the rest would have brought about. */
function upTo(testCase: Case, offset: number): Case {
  const { pauseAt: _p, failAt: _f, sendAt: _s, sendInHalves: _h, probes: _q, ...options } = testCase.client;
  const chunks = fewestChunks(planOf({ testCase, checks: [] }), offset);
  let uploadPauses = 0;
  const actions = writtenActions(testCase.client).flatMap((action): Action[] => {
    if (action.at === 'upload' && uploadPauses > chunks) return [];
    if (action.at === 'upload' && action.do === 'pause') uploadPauses++;
    const at = typeof action.at === 'string' ? action.at : action.at.filter((chunk) => chunk < chunks);
    return at.length > 0 ? [{ ...action, at }] : [];
  });
  return { ...testCase, script: { ...testCase.script, stopAt: offset }, client: { ...options, actions } };
}

function played(testCase: Case, firstCut: number | undefined): Case {
  const { frames, stopAt, response, handshake } = testCase.script;
  const { length } = wireOf(testCase.script);
  const paced = firstCut === undefined ? 0 : Math.ceil(length / WRITE_SIZE);
  const script: Script = {
    ...{ frames, stopAt, response, handshake: handshake && { ...handshake, cuts: undefined } },
    withHandshake: firstCut !== 0,
    cuts: Array.from({ length: paced }, (_, i) => (firstCut ?? 0) + i * WRITE_SIZE).filter(
      (at) => at > 0 && at < length,
    ),
    steps: [{ at: length, do: 'wait', for: 'idle' }],
  };
  return { ...testCase, script };
}

/** Where each write begins. One that begins with the head of the response is left out. */
const writeStarts = (script: Script): number[] => [
  ...(script.withHandshake ? [] : [0]),
  ...wireOf(script).writeEnds.slice(0, -1),
];

function playingsOfWhole(testCase: Case): Playing[] {
  const { script } = testCase;
  const { length, frames } = wireOf(script);
  const starts = writeStarts(script);
  const firstCuts = length > LONGEST_PACED ? [] : new Set([...starts, 0].map((at) => at % WRITE_SIZE));
  const inFrames = starts.filter((at) => !frames.some(({ start }) => start === at));
  const playings = [...firstCuts, undefined].map((firstCut) => {
    const asPlayed = played(testCase, firstCut);
    const own = writeStarts(asPlayed.script);
    const kept = starts.filter((at) => own.includes(at));
    const isFaithful = !script.handshake?.cuts && inFrames.every((at) => kept.includes(at));
    return { testCase: asPlayed, firstCut, isFaithful, differences: starts.length + own.length - 2 * kept.length };
  });
  return playings.sort((a, b) => a.differences - b.differences);
}

/** The nearest to the case come first. sws waits only at the end, so the later ones end where the case waits. */
export function playingsOf(testCase: Case): Playing[] {
  const { length } = wireOf(testCase.script);
  const waits = new Set(testCase.script.steps?.map(({ at }) => at).filter((at) => at > 0 && at < length));
  const shorter = [...waits]
    .slice(0, MOST_WAITS)
    .reverse()
    .flatMap((at) => playingsOfWhole(upTo(testCase, at)));
  return [...playingsOfWhole(testCase), ...shorter.map((each) => ({ ...each, isFaithful: false }))];
}

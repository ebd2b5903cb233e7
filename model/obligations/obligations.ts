// What a case obliges a client to do. The judge of chunks, the judge of messages and the reproducers all read this.
// The frames that the client must send depend on which of its calls fail, so sender.ts works them out call by call.
import { type Case, isRaw, OPCODE, receivesRaw, type Script, traitsInUse } from '../case/case.ts';
import { faultyHeader } from '../case/handshake.ts';
import { isProgramCase } from '../program/program.ts';
import { CODE } from '../trace/trace.ts';
import { type ExpectedFrame, framesOf, hasWholeHeader, isRefusable } from './frames.ts';
import { type Messages, messagesOf } from './messages.ts';
import type { PongTerms } from './pongs.ts';

/** What follows from the server's frames, for a client that decodes them. */
interface FrameObligations extends Messages, PongTerms {
  frames: ExpectedFrame[];
  /** The first CLOSE. */
  close?: ExpectedFrame;
  /** The first frame at which the client must or may fail the connection. */
  refusable?: ExpectedFrame;
  /** The frame at which it must have: the first illegal one, unless a CLOSE comes before or its header is cut short. */
  violation?: ExpectedFrame;
  /** Where in the protocol the connection ends. */
  endsIn: 'frame' | 'message' | 'nothing';
}

export interface Obligations extends FrameObligations {
  /** The application gets the wire's bytes and no frames: raw mode, or an HTTP body. */
  isUnframed: boolean;
  /** The response is one at which libcurl must fail the transfer. */
  mustRefuseUpgrade: boolean;
  /** The server ends the connection in order. Without TLS, a bare FIN is just that. */
  closesInOrder: boolean;
  /** The result of a transfer that gets to the end of the wire, where the documents name one. */
  finalCode?: number;
}

function frameObligations(script: Script, autoPong: boolean): FrameObligations {
  const { frames, endsInMessage } = framesOf(script, autoPong);
  const close = frames.find(({ frame }) => frame.opcode === OPCODE.close);
  const illegal = frames.find((each) => each.illegal.length > 0);
  const mustFail = illegal && hasWholeHeader(illegal) && !illegal.dubious.includes('nothing-after-close');
  return {
    frames,
    ...messagesOf(frames),
    pings: frames.filter((each) => each.answered && each.whole && each.illegal.length === 0),
    close,
    refusable: frames.find(isRefusable),
    closing: frames.find((each) => each === close || isRefusable(each)),
    violation: mustFail ? illegal : undefined,
    endsIn: frames.at(-1)?.whole === false ? 'frame' : endsInMessage ? 'message' : 'nothing',
  };
}

const byCase = new WeakMap<Case, Obligations>();

/** Without a CLOSE the RFC calls the closure abnormal, and a transfer may say so. Only curl_ws_recv has a code for it. */
function finalCodeOf(
  testCase: Case,
  { close, refusable, endsIn }: FrameObligations,
  isUnframed: boolean,
): number | undefined {
  if (isProgramCase(testCase)) return undefined;
  if (isUnframed) return close || testCase.script.response ? CODE.OK : undefined;
  if (refusable) return undefined;
  if (traitsInUse(testCase).receives === 'call') return CODE.GOT_NOTHING;
  return endsIn === 'nothing' ? close && CODE.OK : undefined;
}

function derive(testCase: Case): Obligations {
  const { script, client } = testCase;
  const ofFrames = frameObligations(script, !client.noAutoPong && (!isRaw(client) || receivesRaw(client)));
  const isUnframed = script.response !== undefined || receivesRaw(client);
  const closesInOrder = !script.end || (script.end === 'fin' && !client.tls);
  return {
    ...ofFrames,
    isUnframed,
    mustRefuseUpgrade: script.response ? script.response !== 'plain-http' : faultyHeader(testCase) !== undefined,
    closesInOrder,
    finalCode: closesInOrder ? finalCodeOf(testCase, ofFrames, isUnframed) : undefined,
  };
}

/** Follows from the case alone: no library and no defect has a say in it. The case must not change afterwards. */
export function obligationsOf(testCase: Case): Obligations {
  const obligations = byCase.get(testCase) ?? derive(testCase);
  byCase.set(testCase, obligations);
  return obligations;
}

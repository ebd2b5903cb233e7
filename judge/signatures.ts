import { type Case, CLIENT_MESSAGE, type Client, FIRST_HALF, OPCODE } from '../model/case.ts';
import { CODE, FLAG, MAX_WRITE_SIZE, type ProbePlace } from '../model/trace.ts';
import { wireOf } from '../model/wire.ts';
import { type ExpectedFrame, expectationOf, typeFlagOf } from './expectation.ts';
import type { RuleId } from './rules.ts';

/**
 * What a defective library does instead. Each part offers one exact alternative at one kind of place. The correct
 * behaviour passes there too, and everything else about the place is checked as usual.
 */
export interface Signature {
  /** It lets this frame through although this rule demands its rejection. */
  accepts?(rule: RuleId, frame: ExpectedFrame): boolean;
  /** It gives this frame these flags. */
  flags?(frame: ExpectedFrame): number | undefined;
  /** It fails the transfer at this legal frame. */
  aborts?(frame: ExpectedFrame): boolean;
  /** It does not deliver this frame. `paused` says that the callback has just answered it with a pause. */
  drops?(frame: ExpectedFrame, client: Client, paused: boolean): boolean;
  /** Of a ping that takes several reads, it delivers all but the last read and echoes only that. */
  splitsPings?: true;
  /** What it had read at a pause comes again as one stream, under the record of the last piece: see stale.ts. */
  mergesAfterPause?: true;
  /** It fails at a later frame, or at a broken connection, without first delivering what it holds for a pause. */
  failsWhilePaused?: true;
  /** Having been paused on an empty frame, it calls back for the empty frames right after it. */
  callsWhilePaused?: true;
  /** A pause fails the transfer with one of these errors. `again` says that it is not the first pause. */
  pauseGives?(again: boolean): number[];
  /** When the callback fails during an unpause, with more than this many bytes read, it goes on calling. */
  callsAfterFailureBeyond?: number;
  /** It cuts a piece of up to this many bytes into chunks that all get the piece's record. */
  longestPiece?(client: Client): number;
  /** curl_ws_meta gives a record in this context, on an upgraded connection that is not in raw mode. */
  recordIn?: ProbePlace;
  /** It sends a pong's payload as the rest of the frame that the application has half sent. */
  splicesPong?: true;
  /** It hangs in this case. */
  hangs?(testCase: Case): boolean;
  /** It leaves `len` at 0 for this client. */
  leavesLenZero?(client: Client): boolean;
  /** From this frame on it may do anything, a crash included, so the rest is not judged: see derailment.ts. */
  derailsAt?(frame: ExpectedFrame, testCase: Case): boolean;
}

const isContinuation = ({ frame }: ExpectedFrame): boolean => frame.opcode === OPCODE.continuation;
const usesCallback = (client: Client): boolean => client.driver !== 'recv';

/** Whether pings use up the rest of a half-sent frame, and a later chunk makes the application send its second half. */
function sendsAfterSplice(testCase: Case): boolean {
  if (!testCase.client.sendInHalves) return false;
  const { frames } = expectationOf(testCase);
  const first = frames.findIndex(({ answered }) => !answered);
  const between = frames.slice(
    first + 1,
    frames.findLastIndex(({ answered }) => !answered),
  );
  const echoed = between.reduce((sum, { answered, sent }) => sum + (answered ? sent : 0), 0);
  return echoed >= CLIENT_MESSAGE.length - FIRST_HALF;
}

const SIGNATURES: Record<string, Signature> = {
  'reserved-bits-accepted': { accepts: (rule) => rule === 'reserved-bits-rejected' },
  'fragmented-control-accepted': { accepts: (rule) => rule === 'fragmented-control-rejected' },
  'long-control-accepted': { accepts: (rule) => rule === 'long-control-rejected' },
  'interleaved-message-accepted': { accepts: (rule) => rule === 'interleaved-message-rejected' },
  'stray-last-fragment-accepted': {
    accepts: (rule, { frame }) => rule === 'stray-continuation-rejected' && frame.fin,
  },
  'stray-middle-fragment-accepted': {
    accepts: (rule, { frame }) => rule === 'stray-continuation-rejected' && !frame.fin,
  },
  'cont-means-opcode': { flags: (frame) => (isContinuation(frame) ? FLAG.CONT : typeFlagOf(frame.frame)) },
  'control-frame-breaks-message': {
    flags: (frame) => (frame.interrupted && isContinuation(frame) && !frame.frame.fin ? FLAG.CONT : undefined),
    aborts: (frame) => frame.interrupted && isContinuation(frame) && frame.frame.fin,
  },
  'empty-frames-dropped': { drops: (frame, client, paused) => frame.length === 0 && usesCallback(client) && !paused },
  'pause-loses-empty-frame': { drops: (frame, _client, paused) => frame.length === 0 && paused },
  'split-ping': { splitsPings: true },
  'pong-inside-half-sent-frame': { splicesPong: true },
  'send-after-spliced-pong-hangs': { hangs: sendsAfterSplice },
  'pause-merges-frames': { mergesAfterPause: true },
  'pause-loses-data-before-error': { failsWhilePaused: true },
  'empty-frame-ignores-pause': { callsWhilePaused: true },
  'second-pause-fails': { pauseGives: (again) => (again ? [CODE.AGAIN, CODE.WRITE_ERROR] : []) },
  'failure-in-unpause-ignored': { callsAfterFailureBeyond: 4096 },
  'large-buffer-repeats-record': {
    longestPiece: (client) => (usesCallback(client) ? Math.min(client.bufferSize ?? MAX_WRITE_SIZE, 65535) : 0),
  },
  'record-in-progress-callback': { recordIn: 'progress' },
  'record-in-sibling-callback': { recordIn: 'sibling' },

  // Only in releases before 8.8.0
  'record-in-header-callback': { recordIn: 'header' },
  'pause-is-an-error': { pauseGives: () => [CODE.WRITE_ERROR] },
  'failed-chunk-comes-again': { callsAfterFailureBeyond: 1 },
  'callback-len-is-zero': { leavesLenZero: usesCallback },
  'last-fragment-has-no-flags': { flags: (frame) => (isContinuation(frame) && frame.frame.fin ? 0 : undefined) },
  'top-bit-length-overreads': { derailsAt: ({ illegal }) => illegal.includes('top-bit-length-rejected') },
  'recv-overwrites-buffer': {
    derailsAt: ({ end }, { client }) => !usesCallback(client) && Math.min(end, client.bufferSize ?? 0) > 65535,
  },
  'first-decoder-loses-track': {
    derailsAt: ({ end, whole, illegal }, { script, client }) =>
      !usesCallback(client) ||
      Boolean(script.response || client.raw || client.handle || client.parallel) ||
      !whole ||
      illegal.length > 0 ||
      end > Math.min(wireOf(script).writeEnds[0] ?? 0, (client.bufferSize ?? MAX_WRITE_SIZE) - 256),
  },
};

export const SIGNED_DEFECTS: string[] = Object.keys(SIGNATURES);

/** Names the first of a release's defects whose signature passes the test. */
export type Predictor = (test: (signature: Signature) => unknown) => string | undefined;

/** A defect without a signature, such as a user's accepted failure, predicts nothing. */
export function predictorOf(defectIds: string[]): Predictor {
  const active = defectIds.flatMap((id) => Object.entries(SIGNATURES).filter(([signed]) => signed === id));
  return (test) => active.find((entry) => test(entry[1]))?.[0];
}

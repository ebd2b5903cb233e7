import type { Action, Case } from '../../model/case.ts';
import { SEND_LIMITS } from '../../model/case-problems.ts';
import { isDue, type Moment, ownFrameOf } from '../../model/conversation.ts';
import { payloadBytes } from '../../model/payload.ts';
import { FLAG, type ProbePlace, type TraceEvent, type WsRecord } from '../../model/trace.ts';
import type { LoadedCurl } from '../native/load.ts';
import { allocate, readRecord } from '../native/memory.ts';
import { bytesRead, dropDeadline, type Link } from './lock-step.ts';
import type { Recorder } from './recorder.ts';

/** One easy handle playing one script, as both ends see it. */
export interface LiveTransfer extends Link {
  library: LoadedCurl;
  testCase: Case;
  actions: Action[];
  easy: bigint;
  recorder: Recorder;
  /** Settles when the request has reached the server. */
  begun: Promise<void>;
  /** How many chunks the application has accepted. */
  accepted: number;
  /** It has sent the first half of a frame, and not yet the second. */
  halfSent: boolean;
  /** The last chunk that was answered with a pause. */
  pausedAt?: number;
  paused: boolean;
  /** Its driver unpauses in the progress callback, and this is the error that doing so gave. */
  unpausesInProgress: boolean;
  unpauseError: number;
  /** Each chunk so far could be told how far libcurl had read. */
  readsKnown: boolean;
  ended: boolean;
}

export function askMeta({ library, easy }: LiveTransfer): WsRecord | null {
  return readRecord(library.curl.wsMeta(easy), library.hasLen);
}

/** curl_ws_meta is asked between calls until this many chunks have been accepted. */
export const PROBED_CHUNKS = 12;

export function probe(transfer: LiveTransfer, where: ProbePlace): void {
  transfer.recorder.probe(where, askMeta(transfer));
}

export function isToDo({ actions }: LiveTransfer, deed: Action['do'], moment: Moment): boolean {
  return actions.some((action) => action.do === deed && isDue(action, moment));
}

/** The wire offset up to which libcurl has read. Under TLS the socket does not tell. */
export function readPosition(transfer: LiveTransfer): number | undefined {
  const read = transfer.readsKnown ? bytesRead(transfer) : undefined;
  if (read !== undefined && transfer.playback) return read - transfer.playback.headLength;
  transfer.readsKnown = false;
  return undefined;
}

const sentCount = allocate(8);
const outgoing = allocate(SEND_LIMITS.payload);
const TYPE_FLAGS = { text: FLAG.TEXT, binary: FLAG.BINARY, ping: FLAG.PING, pong: FLAG.PONG };

function send(transfer: LiveTransfer, action: Action): number {
  const { library, easy } = transfer;
  const { type, payload, half } = ownFrameOf(action);
  const bytes = payloadBytes(payload);
  function call(part: Uint8Array, fragsize: number, flags: number): number {
    outgoing.bytes.set(part);
    const size = BigInt(part.length);
    return library.curl.wsSend(
      easy,
      outgoing.address,
      size,
      sentCount.address,
      BigInt(fragsize),
      TYPE_FLAGS[type] | flags,
    );
  }
  if (half === undefined) return call(bytes, 0, 0);
  transfer.halfSent = !transfer.halfSent;
  return transfer.halfSent
    ? call(bytes.subarray(0, half), bytes.length, FLAG.OFFSET)
    : call(bytes.subarray(half), 0, FLAG.OFFSET);
}

/** Makes the sends of this moment, and gives their events for the caller to note. */
export function sendDue(transfer: LiveTransfer, moment: Moment): TraceEvent[] {
  const events: TraceEvent[] = [];
  for (const [index, action] of transfer.actions.entries()) {
    if (action.do === 'send' && isDue(action, moment))
      events.push({ is: 'send', code: send(transfer, action), action: index });
  }
  return events;
}

export function end(transfer: LiveTransfer, code: number): void {
  transfer.ended = true;
  dropDeadline(transfer);
  transfer.recorder.note({ is: 'end', code });
}

export function noteResumed(transfer: LiveTransfer): void {
  transfer.paused = false;
  transfer.recorder.note({ is: 'resume' });
}

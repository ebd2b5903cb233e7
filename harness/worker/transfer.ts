import type { Action, Case } from '../../model/case.ts';
import { floods, isDue, type Moment } from '../../model/conversation.ts';
import { FLAG, type ProbePlace, type WsRecord } from '../../model/trace.ts';
import type { LoadedCurl } from '../native/load.ts';
import type { Glance } from '../native/socket.ts';
import { bytesRead, dropDeadline, type Link } from './lock-step.ts';
import type { Recorder } from './recorder.ts';
import type { Slot } from './slot.ts';

/** How far the read callback has got: an index into the actions, and the bytes given of that one. */
export interface Upload {
  next: number;
  given: number;
  /** In raw mode, the frame that those bytes are of. */
  raw?: Uint8Array;
  /** How many chunks had been accepted when it paused. */
  pausedAt?: number;
  isOver?: boolean;
}

/** One easy handle playing one script, as both ends see it. */
export interface LiveTransfer extends Link {
  library: LoadedCurl;
  testCase: Case;
  actions: Action[];
  easy: bigint;
  slot: Slot;
  recorder: Recorder;
  /** Called when the request has reached the server. */
  onBegin?(): void;
  /** How many chunks the application has accepted. */
  accepted: number;
  /** It has sent the first half of a frame, and not yet the second. */
  halfSent: boolean;
  /** It is in a callback, and calling libcurl from there. */
  isCalling: boolean;
  /** The last call of a send. It is blocked once libcurl's thread is seen to wait for a full socket. */
  sendCall: { isRunning: boolean; isBlocked: boolean };
  upload: Upload;
  /** The last chunk that was answered with a pause. */
  pausedAt?: number;
  paused: boolean;
  /** It is to pause as soon as libcurl has returned. */
  wantsPause: boolean;
  /** Its driver unpauses in the progress callback, and this is the error that doing so gave. */
  unpausesInProgress: boolean;
  unpauseError: number;
  /** Each chunk so far could be told how far libcurl had read. */
  readsKnown: boolean;
  ended: boolean;
}

export function askMeta({ library, slot }: LiveTransfer): WsRecord | null {
  library.curl.callAll(slot.alone.calls);
  return slot.alone.record();
}

export function probe(transfer: LiveTransfer, where: ProbePlace): void {
  transfer.recorder.probe(where, askMeta(transfer));
}

/** What curl_ws_meta gives between calls goes into the trace until this many chunks have been accepted. */
const PROBED_CHUNKS = 12;

/** Call it after a chain that ended with `afterCall`. */
export function probeBetween({ recorder, slot, paused, accepted }: LiveTransfer): void {
  if (paused || accepted < PROBED_CHUNKS) recorder.probe('between', slot.afterCall.record());
}

export const actionAt = ({ actions }: LiveTransfer, deed: Action['do'], moment: Moment): Action | undefined =>
  actions.length > 0 ? actions.find((action) => action.do === deed && isDue(action, moment)) : undefined;

export const isToDo = (transfer: LiveTransfer, deed: Action['do'], moment: Moment): boolean =>
  actionAt(transfer, deed, moment) !== undefined;

/** A library may show the pings of a flood. They are no frames of the script, so the application passes over them. */
export const isOfFlood = ({ testCase, mayFill }: LiveTransfer, record: WsRecord | null): boolean =>
  mayFill && ((record?.flags ?? 0) & FLAG.PING) !== 0 && floods(testCase.script);

/** The wire offset up to which libcurl has read. Under TLS the socket does not tell. */
export function readPosition(transfer: LiveTransfer, glance: Glance): number | undefined {
  const read = transfer.readsKnown ? bytesRead(transfer, glance) : undefined;
  if (read !== undefined && transfer.playback) return read - transfer.playback.bytesBesideWire();
  transfer.readsKnown = false;
  return undefined;
}

/** Takes libcurl's own words for this result out of the error buffer. */
export function messageFor({ slot }: LiveTransfer, code: number): string | undefined {
  const { bytes } = slot.errorBuffer;
  const message = code !== 0 && bytes[0] ? bytes.toString('utf8', 0, bytes.indexOf(0)).trimEnd() : undefined;
  bytes[0] = 0;
  return message;
}

export function end(transfer: LiveTransfer, code: number): void {
  transfer.ended = true;
  dropDeadline(transfer);
  transfer.recorder.note({ is: 'end', code, message: messageFor(transfer, code) });
}

/** A paused upload goes on once another chunk has come, or none can. */
export const isUploadDue = ({ upload: { pausedAt }, accepted, playback }: LiveTransfer): boolean =>
  pausedAt !== undefined && (accepted > pausedAt || !playback?.next());

/** The application is about to unpause: what it receives if that is paused, or else its upload. */
export function noteResumed(transfer: LiveTransfer): void {
  transfer.recorder.note({ is: transfer.paused ? 'resume' : 'resume-upload' });
  transfer.paused = false;
  transfer.upload.pausedAt = undefined;
}

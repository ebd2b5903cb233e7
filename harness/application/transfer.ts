import type { Action, Case } from '../../model/case/case.ts';
import { type FullAction, floods, isDue, type Moment } from '../../model/case/conversation.ts';
import { FLAG, type ProbePlace, type WsRecord } from '../../model/trace/trace.ts';
import type { Playback } from '../../servers/playback.ts';
import type { Curl, Result } from '../bridge/curl.ts';
import type { Bridge } from '../bridge/process.ts';
import type { Recorder } from '../recorder.ts';
import type { Watchdog } from '../watchdog.ts';

/** What the kernel said of libcurl's socket when libcurl last stopped. */
export interface SocketSnapshot {
  fd: number;
  unread: number;
  /** How many bytes have reached it, of which a FIN is one, and how many libcurl has written. Some kernels do not tell. */
  received?: number;
  written?: number;
  /** How many bytes the server had sent before the snapshot was taken. */
  sentBefore?: number;
}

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

/** One send, which may take many calls. */
export interface OngoingSend {
  /** Makes the next call. Gives its code, or nothing if the send is over, and the trace then has it. */
  call(): Promise<number | undefined>;
  /** Notes, once, that libcurl has not taken all of it. */
  notePushBack(): void;
}

/** One easy handle playing one script, as both ends see it. */
export interface LiveTransfer {
  bridge: Bridge;
  curl: Curl;
  /** The library's. */
  version: string;
  testCase: Case;
  actions: FullAction[];
  easy: number;
  recorder: Recorder;
  /** Set when the request has reached the server. */
  playback?: Playback;
  /** Missing until then, and once libcurl has closed it. */
  socket?: SocketSnapshot;
  /** How many bytes the server had sent when the bridge was last given something to do. */
  sentAtRequest?: number;
  /** Runs while a step waits for libcurl to come to rest. */
  deadline?: { watchdog: Watchdog; progress: string; hasPassed: boolean };
  hasMissedDeadline?: boolean;
  /** What `progressOf` gave when the socket was last found to stay full. */
  fullAt?: string;
  /** How many pings of a flood the server had sent when libcurl's socket was first full. Missing until it is. */
  pingsUntilFull?: number;
  /** How many milliseconds the bridge had run when the server stopped reading for a flood. */
  runTimeAtFlood?: number;
  /** After a flood: how much libcurl had written when the server read again. */
  writtenUnheard?: number;
  /** How many chunks the application has accepted. */
  accepted: number;
  /** How many bytes it has given libcurl to send. */
  offered: number;
  /** It is in a callback, and sending from there. */
  isSendingInCallback: boolean;
  /** The send that has begun, by its index in the actions. It is blocked once a call is seen to wait for room. */
  send?: { action: number; isCalling: boolean; isBlocked: boolean };
  /** The sends that are due outside a callback, as indexes into the actions, behind the one that has begun. */
  outbox: { current?: OngoingSend; waiting: number[] };
  upload: Upload;
  /** How often the chunk that is due has been answered with a pause. */
  pausesOfChunk: number;
  paused: boolean;
  /** It is to pause as soon as libcurl has returned. */
  wantsPause: boolean;
  /** It is in curl_easy_perform, so only the progress callback gives it a turn. Unpausing there gave this error. */
  isPerforming: boolean;
  unpauseError?: Result;
  /** Each chunk so far could be told how far libcurl had read. */
  readsKnown: boolean;
  /** The allocation that is to fail, until the bridge has been told. */
  failing?: number;
  /** A send has failed where allocations fail. It may have left half a frame, so no other may follow. */
  hasStoppedSending?: boolean;
  ended: boolean;
}

export async function probe({ curl, easy, recorder }: LiveTransfer, where: ProbePlace): Promise<void> {
  recorder.probe(where, await curl.wsMeta(easy));
}

/** What curl_ws_meta gives between calls goes into the trace until this many chunks have been accepted, or in a pause. */
const PROBED_CHUNKS = 12;

/**
 * Asks curl_ws_meta right after a call that has just been requested, so that both share a round trip. Gives what puts
 * the answer into the trace.
 */
export async function askBetween({
  curl,
  easy,
  recorder,
  paused,
  accepted,
  actions,
}: LiveTransfer): Promise<() => void> {
  const mayPause = paused || actions.some((action) => action.do === 'pause');
  const record = mayPause || accepted < PROBED_CHUNKS ? await curl.wsMeta(easy) : undefined;
  return () => record !== undefined && recorder.probe('between', record);
}

export const actionAt = ({ actions }: LiveTransfer, kind: Action['do'], moment: Moment): Action | undefined =>
  actions.find((action) => action.do === kind && isDue(action, moment));

export const isToDo = (transfer: LiveTransfer, kind: Action['do'], moment: Moment): boolean =>
  actionAt(transfer, kind, moment) !== undefined;

/** A library may show the pings of a flood. They are no frames of the script, so the application passes over them. */
export const isOfFlood = ({ testCase }: LiveTransfer, record: WsRecord | null): boolean =>
  ((record?.flags ?? 0) & FLAG.PING) !== 0 && floods(testCase.script);

export function end(transfer: LiveTransfer, { code, message }: Result): void {
  transfer.ended = true;
  transfer.recorder.note({ is: 'end', code, message });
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

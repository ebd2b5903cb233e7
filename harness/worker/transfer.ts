import { CLIENT_MESSAGE, type Client, FIRST_HALF } from '../../model/case.ts';
import { FLAG, type ProbePlace, type WsRecord } from '../../model/trace.ts';
import type { Playback } from '../../servers/playback.ts';
import type { LoadedCurl } from '../native/load.ts';
import { allocate, readRecord } from '../native/memory.ts';
import { hasReceived, hasUnreadBytes } from '../native/socket.ts';
import type { Recorder } from './recorder.ts';

/** One easy handle playing one script, as both ends see it. */
export interface LiveTransfer {
  library: LoadedCurl;
  client: Client;
  easy: bigint;
  recorder: Recorder;
  /** Set when the request has reached the server. */
  playback?: Playback;
  /** Settles at the same moment. */
  begun: Promise<void>;
  /** libcurl's socket. */
  fd: number;
  /** How many of the server's bytes are known to have reached it. */
  arrived: number;
  /** How many chunks the application has accepted. */
  accepted: number;
  /** How many halves of a frame it has sent. */
  sends: number;
  /** The last chunk that was answered with a pause. */
  pausedAt?: number;
  paused: boolean;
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

const sentCount = allocate(8);

export function sendMessage(transfer: LiveTransfer): number {
  const { library, client, easy } = transfer;
  const send = (data: string, fragsize: number, flags: number): number =>
    library.curl.wsSend(easy, data, BigInt(data.length), sentCount.address, BigInt(fragsize), FLAG.TEXT | flags);
  if (!client.sendInHalves) return send(CLIENT_MESSAGE, 0, 0);
  return transfer.sends++ % 2 === 0
    ? send(CLIENT_MESSAGE.slice(0, FIRST_HALF), CLIENT_MESSAGE.length, FLAG.OFFSET)
    : send(CLIENT_MESSAGE.slice(FIRST_HALF), 0, FLAG.OFFSET);
}

export function end(transfer: LiveTransfer, code: number): void {
  transfer.ended = true;
  transfer.recorder.note({ is: 'end', code });
}

export function noteResumed(transfer: LiveTransfer): void {
  transfer.paused = false;
  transfer.recorder.note({ is: 'resume' });
}

type Link = Pick<LiveTransfer, 'playback' | 'fd' | 'arrived'>;

/** Whether all that the server has written so far is in the client's socket, or was. */
export function hasArrived(link: Link): boolean {
  const sent = link.playback?.bytesSent();
  if (sent === undefined || (sent !== link.arrived && !hasReceived(link.fd, sent))) return false;
  link.arrived = sent;
  return true;
}

/**
 * Lets the server take its next step if libcurl has read everything before it: only then is a cut real,
 * and only then can a reset discard nothing.
 */
export function stepIfRead(transfer: Link): boolean {
  const { playback } = transfer;
  if (!playback || playback.next() === 'nothing' || !hasArrived(transfer) || hasUnreadBytes(transfer.fd)) return false;
  playback.step();
  return true;
}

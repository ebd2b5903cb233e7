// What follows from the snapshots of libcurl's socket.
import { setTimeout } from 'node:timers/promises';
import { OPCODE } from '../../model/case/case.ts';
import { fillsSocket, floods, uploads } from '../../model/case/conversation.ts';
import type { Playback } from '../../servers/playback.ts';
import { POLL } from '../bridge/curl.ts';
import type { SocketFields } from '../bridge/protocol.ts';
import { queuesOf } from '../stepper/tcp-table.ts';
import { beforeLook, takeIn } from '../stepper/waiting.ts';
import type { LiveTransfer } from './transfer.ts';

/** A look at the table of sockets is dear, and a delayed acknowledgement takes up to 40 ms. */
const TABLE_GAP_MS = 10;

export function applySnapshots(transfer: LiveTransfer, sockets: SocketFields[]): void {
  // Until the request has come, a handle that is used again has its earlier socket.
  const fields = transfer.playback && sockets.find(([easy]) => easy === transfer.easy);
  const [, fd = -1, unread = 0, received, written] = fields ?? [];
  transfer.socket = fields && { fd, unread, received, written, sentBefore: transfer.sentAtRequest };
}

/**
 * Whether all that the server has written is in libcurl's socket, or was. Loopback delivery can lag the write, so it
 * is assumed only where the kernel gives no count.
 */
export function hasArrived({ socket, playback }: LiveTransfer): boolean {
  const sent = playback?.bytesSent();
  return sent !== undefined && (socket?.received ?? socket?.sentBefore ?? -1) >= sent;
}

export const hasReadAll = (transfer: LiveTransfer): boolean => hasArrived(transfer) && transfer.socket?.unread === 0;

/** A long write does not fit in the socket, and arrives only as libcurl reads. */
export const hasInput = (transfer: LiveTransfer): boolean => hasArrived(transfer) || (transfer.socket?.unread ?? 0) > 0;

/** The wire offset up to which libcurl has read. Under TLS the socket does not tell. */
export function readPosition(transfer: LiveTransfer): number | undefined {
  const { socket, playback, readsKnown } = transfer;
  if (readsKnown && playback && socket?.received !== undefined) {
    const received = Math.min(socket.received, playback.bytesSent() ?? socket.received);
    return received - socket.unread - playback.bytesBesideWire();
  }
  transfer.readsKnown = false;
  return undefined;
}

/** Changes whenever libcurl reads, writes or calls back with data, and when the server's bytes arrive. */
export const progressOf = ({ recorder, accepted, socket, playback }: LiveTransfer): string =>
  `${recorder.events.length} ${accepted} ${socket?.unread} ${socket?.received ?? socket?.sentBefore} ${socket?.written ?? playback?.bytesHeard()}`;

export async function untilHeard(transfer: LiveTransfer): Promise<void> {
  const { socket, playback, bridge, testCase } = transfer;
  if (!playback) return;
  const written = socket?.written;
  const isHeard = (): boolean =>
    written === undefined
      ? !(fillsSocket(testCase.script) && awaitsRetransmission(transfer))
      : playback.hasHeard(written);
  for (let looks = 0; !isHeard(); looks++) {
    const heard = playback.bytesHeard();
    await beforeLook(looks);
    bridge.connection.throwIfFailed();
    if (playback.bytesHeard() !== heard) looks = 0;
  }
  if (written === undefined) await takeIn(playback.bytesHeard);
}

/** Ask only while libcurl has stopped. */
export async function isFull({ curl, socket }: LiveTransfer): Promise<boolean> {
  return socket !== undefined && (await curl.poll([[socket.fd, POLL.OUT]]))[0] === 0;
}

/**
 * A socket that is full may get room from an acknowledgement that is still to come, so that where libcurl stands when
 * the server goes on would be chance. Where the system does not show its sockets, we cannot wait for that.
 */
export const staysFull = ({ playback }: LiveTransfer): boolean =>
  (playback && queuesOf(...playback.ports)?.isRefused) ?? true;

/** Waits until the socket has room, or will get none. The server must not be reading. */
export async function isFullForGood(transfer: LiveTransfer): Promise<boolean> {
  while (await isFull(transfer)) {
    if (staysFull(transfer)) return isFull(transfer);
    await setTimeout(TABLE_GAP_MS);
  }
  return false;
}

/**
 * Thousands of pongs can overflow the server's buffer before its window closes. What was dropped comes only with the
 * kernel's next try, which may be seconds after the server has read again.
 */
export const awaitsRetransmission = ({ playback }: LiveTransfer): boolean =>
  playback?.isReading() === true && queuesOf(...playback.ports)?.isRefused === true;

/** All that the client has written, also while it is inside a call: what the server has, and what the kernel holds. */
export function bytesWrittenBy({ ports: [client, server], bytesHeard }: Playback): number | undefined {
  const [sending, receiving] = [queuesOf(client, server), queuesOf(server, client)];
  return sending && receiving && sending.unsent + receiving.unread + bytesHeard();
}

/** Whether a full socket keeps libcurl from anything. One that the last send just fitted into does not. */
export function mayHaveMoreToSend({ testCase: { script, client }, send, upload }: LiveTransfer): boolean {
  const isUploading = uploads(client) && !upload.isOver && upload.pausedAt === undefined;
  const owesPongs = floods(script) || script.frames.some(({ opcode }) => opcode === OPCODE.ping);
  return send !== undefined || isUploading || owesPongs;
}

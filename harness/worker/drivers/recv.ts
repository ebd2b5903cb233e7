import { DEFAULT_RECV_BUFFER } from '../../../model/case.ts';
import type { Moment } from '../../../model/conversation.ts';
import { compareReleases } from '../../../model/release.ts';
import { CODE } from '../../../model/trace.ts';
import { allocate, type Block, readRecord } from '../../native/memory.ts';
import { makeNonBlocking } from '../../native/socket.ts';
import { advance, hasArrived, isDrained } from '../lock-step.ts';
import { nextLook } from '../polling.ts';
import type { Observation } from '../recorder.ts';
import { end, isToDo, type LiveTransfer, PROBED_CHUNKS, probe, sendDue } from '../transfer.ts';
import type { DriverCode } from './driver.ts';

/** Follows the buffer, to show a write past `buflen`. */
const CANARY = Buffer.alloc(16, 0xa5);
/** The server shares this thread, and must get to read what the client sends. */
const CALLS_PER_TURN = 256;

const MOST_PEEKS = 4;

const outputs = allocate(16);
let buffer: Block = allocate(DEFAULT_RECV_BUFFER + CANARY.length);

/** One curl_ws_recv, recorded if it gave a chunk. */
function receive(transfer: LiveTransfer, buflen: number): number | Observation {
  const { curl, hasLen } = transfer.library;
  if (buffer.bytes.length < buflen + CANARY.length) buffer = allocate(2 * buflen + CANARY.length);
  buffer.bytes.set(CANARY, buflen);
  outputs.bytes.fill(0);
  const target = buflen > 0 ? buffer.address : 0n;
  const code = curl.wsRecv(transfer.easy, target, BigInt(buflen), outputs.address, outputs.address + 8n);
  if (code !== CODE.OK) return code;

  const size = Number(outputs.bytes.readBigUInt64LE(0));
  const observation: Observation = { size, record: readRecord(outputs.bytes.readBigInt64LE(8), hasLen) };
  if (buflen === 0) observation.peek = true;
  if (CANARY.compare(buffer.bytes, buflen, buflen + CANARY.length) !== 0) observation.overrun = true;
  transfer.recorder.chunk(observation, () => buffer.bytes.subarray(0, size));
  return observation;
}

/** After AGAIN an application waits for the socket, so libcurl gets no call until the server has written or ended. */
async function waitForSocket(transfer: LiveTransfer): Promise<void> {
  for (let step = transfer.playback?.next(); step; step = transfer.playback?.next()) {
    for (let looks = 0; !advance(transfer, () => 'idle'); looks++) await nextLook(looks);
    if (step.do === 'write') return;
  }
}

async function sendAt(transfer: LiveTransfer, moment: Moment): Promise<void> {
  for (const send of sendDue(transfer, moment)) transfer.recorder.note(send);
  await nextLook(0);
}

async function connectAndReceive(transfer: LiveTransfer): Promise<void> {
  const { library, recorder } = transfer;
  const { client } = transfer.testCase;
  const connected = await library.curl.perform(transfer.easy);
  if (connected !== CODE.OK) return end(transfer, connected);

  if (isToDo(transfer, 'send', 'open')) await sendAt(transfer, 'open');

  // Before 8.0.0 curl_ws_recv waits for data, which the server on this thread could then never send.
  const blocks = compareReleases(library.identity.version, '8.0.0') < 0;
  let peekNext = client.peek;
  let arrived = hasArrived(transfer);
  for (let calls = 1, looks = 0, peeks = 0; ; calls++) {
    if (blocks) makeNonBlocking(transfer.fd);
    const outcome = receive(transfer, peekNext ? 0 : (client.recvBuffer ?? DEFAULT_RECV_BUFFER));
    if (typeof outcome !== 'number') {
      looks = 0;
      // A peek consumes an empty frame, so the next frame gets a peek too. A wrong record must not keep us peeking.
      peeks = outcome.peek ? peeks + 1 : 0;
      peekNext = client.peek && (!outcome.peek || (outcome.record?.bytesleft === 0 && peeks < MOST_PEEKS));
      if (transfer.accepted < PROBED_CHUNKS) probe(transfer, 'between');
      if (!outcome.peek && isToDo(transfer, 'send', transfer.accepted++)) await sendAt(transfer, transfer.accepted - 1);
      if (calls % CALLS_PER_TURN === 0) await nextLook(0);
    } else if (outcome !== CODE.AGAIN) {
      return end(transfer, outcome);
    } else if (arrived && isDrained(transfer) && transfer.playback?.next()) {
      // `arrived` is from before the call, so this AGAIN was given with every byte at hand.
      recorder.note({ is: 'again' });
      if (transfer.accepted < PROBED_CHUNKS) probe(transfer, 'between');
      await waitForSocket(transfer);
      looks = 0;
      arrived = hasArrived(transfer);
    } else {
      await nextLook(looks++);
      arrived = hasArrived(transfer);
    }
  }
}

/** Connects, then calls curl_ws_recv until it fails. The server takes a step whenever there is nothing to read. */
export const recv: DriverCode = {
  open: () => ({ drive: (transfers) => Promise.all(transfers.map(connectAndReceive)) }),
};

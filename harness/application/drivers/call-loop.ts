import { DEFAULT_RECV_BUFFER } from '../../../model/case/case.ts';
import { isDue } from '../../../model/case/conversation.ts';
import { compareReleases } from '../../../model/results/release.ts';
import { CODE } from '../../../model/trace/trace.ts';
import type { Received, Result } from '../../bridge/curl.ts';
import { beforeLook } from '../../stepper/waiting.ts';
import { sendDue } from '../outbox.ts';
import { sendsAt, usesEasyCalls } from '../sending.ts';
import { hasReadAll, progressOf, readPosition } from '../socket.ts';
import { takeStepInTurn } from '../stepping.ts';
import { askBetween, end, isOfFlood, type LiveTransfer } from '../transfer.ts';

const WRITES = ['write', 'half-record', 'pings'];

const MOST_PEEKS = 4;

export const receive = (transfer: LiveTransfer, buflen: number): Promise<Received> =>
  transfer.curl[usesEasyCalls(transfer) ? 'easyRecv' : 'wsRecv'](transfer.easy, buflen);

/** One call to receive that the case asks for, beside those of the loop. */
export async function receiveOnce(transfer: LiveTransfer, index: number): Promise<void> {
  if (transfer.actions[index]?.nullFor) transfer.curl.passNull('buffer');
  const { code } = await receive(transfer, DEFAULT_RECV_BUFFER);
  transfer.recorder.note({ is: 'receive', action: index, code });
}

async function receiveAt(transfer: LiveTransfer, chunk: number): Promise<void> {
  for (const [index, action] of transfer.actions.entries()) {
    if (action.do === 'receive' && isDue(action, chunk)) await receiveOnce(transfer, index);
  }
}

/** After AGAIN an application waits for the socket, so libcurl gets no call until the server has written, read or ended. */
async function waitForSocket(transfer: LiveTransfer): Promise<void> {
  const { current } = transfer.outbox;
  for (let step = transfer.playback?.next(); step; step = transfer.playback?.next()) {
    for (let looks = 0; !(await takeStepInTurn(transfer, true, () => (current ? 'blocked' : 'idle'))); looks++) {
      if (!hasReadAll(transfer)) return;
      await beforeLook(looks);
    }
    const makesRoom = step.do === 'read-again' && transfer.pingsUntilFull !== undefined;
    if (WRITES.includes(step.do) || makesRoom) return;
  }
}

/** `connected` is the result of connecting. */
export async function sendAndReceive(transfer: LiveTransfer, connected: Result): Promise<void> {
  if (connected.code !== CODE.OK) return end(transfer, connected);
  const { curl, recorder, easy, outbox } = transfer;
  const { client } = transfer.testCase;
  outbox.waiting.push(...sendsAt(transfer, 'open'));
  // Before 8.0.0 curl_ws_recv waits for data, which the server would send only once the call had returned.
  const blocks = compareReleases(transfer.version, '8.0.0') < 0;
  let peekNext = client.peek;
  // A send that has found no room goes on when there is nothing to receive.
  let isSendsTurn = false;
  for (let looks = 0, peeks = 0; ; ) {
    if (outbox.current ? isSendsTurn : outbox.waiting.length > 0) await sendDue(transfer);
    isSendsTurn = false;
    if (blocks) curl.makeNonBlocking(easy);
    const before = progressOf(transfer);
    const buflen = peekNext ? 0 : (client.recvBuffer ?? DEFAULT_RECV_BUFFER);
    const [result, noteProbe] = await Promise.all([receive(transfer, buflen), askBetween(transfer)]);
    const { code, chunk, overrun } = result;
    // curl_easy_recv tells of a closed connection with no bytes.
    if (chunk ? chunk.size === 0 && usesEasyCalls(transfer) : code !== CODE.AGAIN) return end(transfer, result);

    if (chunk) {
      if (isOfFlood(transfer, chunk.record)) continue;
      const peek = peekNext || undefined;
      recorder.chunk({ ...chunk, peek, overrun: overrun || undefined }, readPosition(transfer));
      looks = 0;
      // A peek consumes an empty frame, so the next frame gets a peek too. A wrong record must not keep us peeking.
      peeks = peek ? peeks + 1 : 0;
      peekNext = client.peek && (!peek || (chunk.record?.bytesleft === 0 && peeks < MOST_PEEKS));
      noteProbe();
      if (peek) continue;
      await receiveAt(transfer, transfer.accepted);
      outbox.waiting.push(...sendsAt(transfer, transfer.accepted++));
    } else if (outbox.current && transfer.playback?.isReading()) isSendsTurn = true;
    else if (hasReadAll(transfer) && transfer.playback?.next()) {
      // Only a call reads from the socket, so this AGAIN was given with every byte at hand.
      if (recorder.events.at(-1)?.is !== 'again') recorder.note({ is: 'again' });
      noteProbe();
      await waitForSocket(transfer);
      looks = 0;
    } else if (progressOf(transfer) !== before || (await takeStepInTurn(transfer, true, () => 'busy'))) looks = 0;
    else await beforeLook(looks++);
  }
}

// What an application does with a CONNECT_ONLY handle: it sends what is due, and receives until that fails.
import { DEFAULT_RECV_BUFFER } from '../../../model/case.ts';
import { SEND_LIMITS } from '../../../model/case-problems.ts';
import { jams } from '../../../model/conversation.ts';
import { compareReleases } from '../../../model/release.ts';
import { CODE } from '../../../model/trace.ts';
import { type Glance, makeNonBlocking } from '../../native/socket.ts';
import { advanceInTurn, heed, isDrained } from '../lock-step.ts';
import { nextTurn } from '../polling.ts';
import { receiverFor, receivesRaw } from '../receiving.ts';
import { type Send, sendsAt, startSend } from '../sending.ts';
import { end, isOfFlood, isToDo, type LiveTransfer, probeBetween, readPosition } from '../transfer.ts';

/** The server shares this thread, and must get to read what the client sends. */
const CALLS_PER_TURN = 256;
const BYTES_PER_TURN = 1 << 14;

const WRITES = ['write', 'half-record', 'pings'];

const MOST_PEEKS = 4;
const MOST_SHORT_COUNTS = 8;

/** The sends that are due, as indexes into the actions, behind the one that has begun. */
interface Outbox {
  current?: Send;
  waiting: number[];
  /** What has been sent since the server's last turn. */
  bytes: number;
}

/** Sends all that is due, unless a server that does not read leaves no room for it. */
async function flush(transfer: LiveTransfer, outbox: Outbox): Promise<void> {
  const { curl } = transfer.library;
  for (let looks = 0; outbox.current || outbox.waiting.length > 0; ) {
    const send = outbox.current ?? startSend(transfer, outbox.waiting.shift() ?? 0);
    const mayBlock = transfer.mayFill || send.size > SEND_LIMITS.small;
    const code = mayBlock ? await curl.callAside(send.nextCall()) : curl.call(send.nextCall());
    const isOver = send.isOverAfter(code);
    outbox.current = isOver ? undefined : send;
    if (isOver) {
      outbox.bytes += send.size;
      continue;
    }
    if (!transfer.playback?.isReading()) {
      send.notePushBack();
      // The manual's loop calls again after a short count, and so meets a socket that is full already.
      if (code !== CODE.OK || looks >= MOST_SHORT_COUNTS) return;
    }
    await nextTurn(looks++);
  }
  if (outbox.bytes < BYTES_PER_TURN) return;
  outbox.bytes = 0;
  await nextTurn(0);
}

/** After AGAIN an application waits for the socket, so libcurl gets no call until the server has written, read or ended. */
async function waitForSocket(transfer: LiveTransfer, { current }: Outbox, still: Glance): Promise<void> {
  for (let step = transfer.playback?.next(); step; step = transfer.playback?.next()) {
    for (let looks = 0; transfer.playback?.next() === step; looks++) {
      const moved = advanceInTurn(transfer, () => (current ? 'jammed' : 'idle'), still);
      if (moved !== true) await (moved || nextTurn(looks));
    }
    if (WRITES.includes(step.do) || (step.do === 'read-again' && transfer.mayFill)) return;
  }
}

export async function sendAndReceive(transfer: LiveTransfer): Promise<void> {
  const { library, recorder, slot, easy } = transfer;
  const receiver = receiverFor(transfer);
  const { client, script } = transfer.testCase;
  const outbox: Outbox = { waiting: sendsAt(transfer, 'open'), bytes: 0 };
  // Before 8.0.0 curl_ws_recv waits for data, which the server on this thread could then never send.
  const blocks = compareReleases(library.identity.version, '8.0.0') < 0;
  // A pong may have to wait for room in the socket.
  const mayBlock = jams(script);
  let peekNext = client.peek;
  // A send that has found no room goes on when there is nothing to receive.
  let isSendsTurn = false;
  for (let calls = 1, looks = 0, peeks = 0; ; calls++) {
    if (outbox.current ? isSendsTurn : outbox.waiting.length > 0) await flush(transfer, outbox);
    isSendsTurn = false;
    if (blocks) makeNonBlocking(transfer.fd);
    const buflen = peekNext ? 0 : (client.recvBuffer ?? DEFAULT_RECV_BUFFER);
    const chain = [receiver.calls(easy, buflen), slot.afterCall.calls];
    if (mayBlock) await library.curl.callAllAside(chain);
    else library.curl.callAll(chain);
    const code = receiver.code();
    const chunk = code === CODE.OK ? receiver.observation() : undefined;
    // curl_easy_recv tells of a closed connection with no bytes.
    if (chunk ? chunk.size === 0 && receivesRaw(transfer) : code !== CODE.AGAIN) return end(transfer, code);
    const { glance } = slot.afterCall;
    heed(transfer, glance);

    if (chunk && !isOfFlood(transfer, chunk.record)) {
      recorder.chunk(chunk, { bytes: receiver.bytes, readPosition: () => readPosition(transfer, glance) });
      looks = 0;
      // A peek consumes an empty frame, so the next frame gets a peek too. A wrong record must not keep us peeking.
      peeks = chunk.peek ? peeks + 1 : 0;
      peekNext = client.peek && (!chunk.peek || (chunk.record?.bytesleft === 0 && peeks < MOST_PEEKS));
      probeBetween(transfer);
      if (!chunk.peek && isToDo(transfer, 'send', transfer.accepted++)) {
        outbox.waiting.push(...sendsAt(transfer, transfer.accepted - 1));
      }
      if (calls % CALLS_PER_TURN === 0) await nextTurn(0);
    } else if (!chunk && outbox.current && transfer.playback?.isReading()) isSendsTurn = true;
    else if (!chunk && isDrained(transfer) && transfer.playback?.next()) {
      // Only a call reads from the socket, so this AGAIN was given with every byte at hand.
      if (recorder.events[recorder.events.length - 1]?.is !== 'again') recorder.note({ is: 'again' });
      probeBetween(transfer);
      await waitForSocket(transfer, outbox, glance);
      looks = 0;
    } else if (!chunk) await nextTurn(looks++);
  }
}

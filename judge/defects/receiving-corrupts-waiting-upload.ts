import { fillsSocket, SEND_BUFFER, uploads } from '../../model/case/conversation.ts';
import { CODE, eventsOf, type TraceEvent } from '../../model/trace/trace.ts';
import { clientSideOf } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Send } from '../own-sends.ts';
import type { Reading } from '../reading.ts';
import { commit, WRITE_CALLBACK } from './shared/facts.ts';
import { firstWrongFrame, framesLostFrom, sendOf } from './shared/sending.ts';

/** The event from which the socket can be full. On a busy machine that is before the server has seen it so. */
function fullFrom(events: TraceEvent[]): number {
  let unread: number | undefined;
  return events.findIndex((event) => {
    if (event.is === 'stop-reading') unread = 0;
    if (event.is === 'read-again') unread = undefined;
    if (event.is === 'upload' && unread !== undefined) unread += event.size;
    return (unread ?? 0) > SEND_BUFFER || (event.is === 'wait' && event.until === 'pressure');
  });
}

/** Whether the last read before libcurl received something was of this frame. A ping leaves no chunk to tell when. */
function wasWaiting(reading: Reading, send: Send | undefined, full: number): boolean {
  const { sends, writes } = clientSideOf(reading);
  const chunks = eventsOf(reading.transfer.events, 'chunk');
  const from = sends.find(({ frame }) => frame === send?.frame)?.event ?? Number.POSITIVE_INFINITY;
  const to = sends.find(({ frame, event }) => event > from && frame !== send?.frame)?.event ?? Number.POSITIVE_INFINITY;
  return writes.some(({ event }, index) => {
    const next = writes[index + 1]?.event ?? Number.POSITIVE_INFINITY;
    const received = chunks.findLast((chunk) => chunk.event > event && chunk.event < next)?.event ?? next;
    return received > full && event < to && received > from;
  });
}

export const defect: KnownDefect = {
  id: 'receiving-corrupts-waiting-upload',
  title: 'Any data that arrives while an upload waits for room corrupts that upload',
  ranges: [{ from: '8.21.0', broughtBy: '849317ff5c', fixedIn: '8.23.0' }],
  impact:
    'The server gets the end of a frame before its middle, and no call fails. Under TLS the transfer may fail with BAD_FUNCTION_ARGUMENT instead.',
  signature:
    'The server writes after the upload has filled the socket. The frame that was waiting arrives with its length and wrong bytes, and the others are intact. Under TLS the transfer may end with BAD_FUNCTION_ARGUMENT.',
  drivers: WRITE_CALLBACK,
  uses: ['uploading', 'full-socket'],
  links: [commit('849317ff5c')],
  cves: [],
  rules: ['upload-is-framed'],
  witness: 'upload/message-when-there-is-room/multi',
  workaround: null,
  recognise(reading) {
    const { script, client } = reading.testCase;
    if (!uploads(client) || !fillsSocket(script)) return undefined;
    const { events } = reading.transfer;
    const [full, over] = [fullFrom(events), events.findIndex((event) => event.is === 'wait' && event.until === 'idle')];
    const isDisturbed =
      full >= 0 && events.slice(full, over < 0 ? undefined : over).some(({ is }) => is === 'write' || is === 'chunk');
    if (!isDisturbed) return undefined;
    const { ending } = reading;
    const isRefusedByTls = Boolean(client.tls) && ending?.code === CODE.BAD_FUNCTION_ARGUMENT;
    return {
      predicts(breach) {
        if (isRefusedByTls && breach.event === ending?.event) return true;
        const keepsFraming = breach.observed[0] === 'otherBytes' && !firstWrongFrame(reading)?.losesFraming;
        return keepsFraming && wasWaiting(reading, sendOf(reading, breach), full);
      },
      // Where even its header was still waiting, the end of the frame comes before that.
      stop() {
        const { send, hasItsHeader, losesFraming } = firstWrongFrame(reading) ?? {};
        const isDisplaced = send && !hasItsHeader && losesFraming && wasWaiting(reading, send, full);
        return isDisplaced ? framesLostFrom(reading, send.event) : undefined;
      },
    };
  },
};

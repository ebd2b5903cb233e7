import { jams, SEND_BUFFER, uploads } from '../../model/case/conversation.ts';
import { CODE, type TraceEvent } from '../../model/trace/trace.ts';
import type { KnownDefect } from '../signature.ts';
import { commit, WRITE_CALLBACK } from './shared/facts.ts';
import { wireIsLostFrom } from './shared/sending.ts';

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

export const defect: KnownDefect = {
  id: 'receiving-corrupts-waiting-upload',
  title: 'Any data that arrives while an upload waits for room corrupts that upload',
  ranges: [{ from: '8.21.0', broughtBy: '849317ff5c', fixedIn: '8.23.0' }],
  impact:
    'The server gets the end of a frame before its middle, and no call fails. Under TLS the transfer may fail with BAD_FUNCTION_ARGUMENT instead.',
  signature:
    'The server writes after the upload has filled the socket. What the client sends is not judged, and under TLS the transfer may end with BAD_FUNCTION_ARGUMENT.',
  drivers: WRITE_CALLBACK,
  uses: ['uploading', 'full-socket'],
  links: [commit('849317ff5c')],
  cves: [],
  rules: ['upload-is-framed'],
  witness: 'upload/message-when-there-is-room/multi',
  workaround: null,
  recognise(reading) {
    const { script, client } = reading.testCase;
    if (!uploads(client) || !jams(script)) return undefined;
    const { events } = reading.transfer;
    const [full, over] = [fullFrom(events), events.findIndex((event) => event.is === 'wait' && event.until === 'idle')];
    const isDisturbed =
      full >= 0 && events.slice(full, over < 0 ? undefined : over).some(({ is }) => is === 'write' || is === 'chunk');
    if (!isDisturbed) return undefined;
    const { ending } = reading;
    const isRefusedByTls = Boolean(client.tls) && ending?.code === CODE.BAD_FUNCTION_ARGUMENT;
    return {
      stop: wireIsLostFrom(reading, () => 0),
      predicts: ({ event }) => isRefusedByTls && event === ending?.event,
    };
  },
};

// Some cases are about a moment, such as a full socket. If the trace does not show that it came, nothing was tested.
import { SEND_BUFFER } from '../model/case/conversation.ts';
import type { Trace, TraceEvent } from '../model/trace/trace.ts';

/** An empty pong with its mask. */
const PONG_BYTES = 6;
/** More than the sockets hold, if their buffers are what the harness has asked for. */
const BEYOND_THE_BUFFERS = 4 * SEND_BUFFER;

function unmetIn(event: TraceEvent): string | undefined {
  if (event.is === 'wait' && event.for === 'back-pressure' && event.until !== 'pressure') {
    return event.until === 'idle'
      ? 'the server waited for back pressure, but all that libcurl had to send fitted in the sockets'
      : 'the server waited for back pressure, and could not see whether libcurl had met a full socket';
  }
  // A library that answers only the last of many pings rightly never fills its socket.
  if (
    event.is === 'backlog' &&
    event.pingsUntilFull === undefined &&
    (event.pongs ?? 0) * PONG_BYTES > BEYOND_THE_BUFFERS
  ) {
    return "the pongs to a flood never filled libcurl's socket, since the server's buffer could not be limited";
  }
  return undefined;
}

/** Why this trace says nothing of what its case is about, if it does not. */
export function unmetPremise({ transfers }: Trace): string | undefined {
  const unmet = transfers.flatMap(({ events }) => events.flatMap((event) => unmetIn(event) ?? []))[0];
  return unmet && `not tested: ${unmet}`;
}

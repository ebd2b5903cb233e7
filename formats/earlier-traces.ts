// Gives the traces that earlier versions stored the shape of today's. Violations name events by their indexes, so no
// event moves.

import { type Case, type Client, OPCODE } from '../model/case/case.ts';
import { checksum } from '../model/case/checksum.ts';
import { actionsOf, writtenActions } from '../model/case/conversation.ts';
import { fromHex } from '../model/case/payload.ts';
import { shortestLengthBits } from '../model/case/wire.ts';
import { caseOf, type Result, type Results } from '../model/results/results.ts';
import type { HeardEvent, SentFrame, Trace, Transfer } from '../model/trace/trace.ts';
import { isFromLaterVersion } from './later-versions.ts';

const LONGEST_IN_HEX = 125;

function heardOf(frame: SentFrame): HeardEvent {
  const [opcode, hex] = frame.type === 'malformed' ? [-1, ''] : [OPCODE[frame.type], frame.hex];
  const length = hex.length / 2;
  const payload = length > LONGEST_IN_HEX ? { crc: checksum([fromHex(hex)]) } : { hex };
  return { is: 'heard', opcode, fin: true, mask: null, lengthBits: shortestLengthBits(length), length, ...payload };
}

/** Format 1 has only the messages that the server got, and does not say when. Its sends name no action. */
function withHeardEvents(transfer: Transfer): Transfer {
  const { events, sent } = transfer;
  const isFormat1 = events.some((event) => event.is === 'send' && event.action === undefined) || sent.length > 0;
  if (!isFormat1 || events.some(({ is }) => is === 'heard')) return transfer;
  return { ...transfer, events: [...events, ...sent.map(heardOf)], wholeFramesOnly: true };
}

/** Format 1 has one send to a case, and a send in halves used to be one action. */
function withSendActions(transfer: Transfer, client: Client): Transfer {
  const sends = actionsOf(client).flatMap((action, index) => (action.do === 'send' ? index : []));
  const takesTurns = writtenActions(client).some(({ inHalves }) => inHalves);
  let made = 0;
  const events = transfer.events.map((event) => {
    if (event.is !== 'send' && (event.is !== 'no-return' || event.action === undefined)) return event;
    const action = takesTurns || event.action === undefined ? sends[made++ % sends.length] : undefined;
    return action === undefined || action === event.action ? event : { ...event, action };
  });
  return events.every((event, index) => event === transfer.events[index]) ? transfer : { ...transfer, events };
}

/** The same object if it needs no change. */
export function currentTrace(trace: Trace, { client }: Case): Trace {
  const transfers = trace.transfers.map((transfer) => withSendActions(withHeardEvents(transfer), client));
  return transfers.every((transfer, index) => transfer === trace.transfers[index]) ? trace : { ...trace, transfers };
}

export function withCurrentTraces(results: Results): Results {
  // The libraries of a file share most traces, and go on sharing them.
  const converted = new Map<string, Map<Trace, Trace>>();
  function convert(result: Result): Result {
    const { id, trace } = result;
    const testCase = caseOf(results, id);
    if (!trace || !testCase || isFromLaterVersion(testCase, trace)) return result;
    const ofCase = converted.get(id) ?? new Map<Trace, Trace>();
    converted.set(id, ofCase.set(trace, ofCase.get(trace) ?? currentTrace(trace, testCase)));
    return { ...result, trace: ofCase.get(trace) };
  }
  return { ...results, libraries: results.libraries.map((each) => ({ ...each, results: each.results.map(convert) })) };
}

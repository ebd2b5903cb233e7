// What happened in a trace, in words that the terminal and the page share.

import { describeBytes, describeCode, describeOpcode, describeRecord } from './describe.ts';
import { fromHex } from './payload.ts';
import { counted } from './printable.ts';
import { PROBE_PLACES } from './probe-places.ts';
import { describeProgramEvent } from './program.ts';
import type { ChunkEvent, HeardEvent, SentFrame, TraceEvent, Transfer, WaitEvent } from './trace.ts';

export type Line = [who: 'server' | 'libcurl' | 'client' | 'event', what: string];

export function describeSent(sent: SentFrame): string {
  if (sent.type === 'malformed') return `a malformed frame: ${sent.problem}`;
  const bytes = fromHex(sent.hex);
  return `${sent.type.toUpperCase()} ${describeBytes(bytes.subarray(0, 125))}${bytes.length > 125 ? '…' : ''}`;
}

/** What the client sent, where the events do not say it. They do from format 2 on. */
export const sentBesideEvents = ({ events, sent }: Transfer): SentFrame[] =>
  events.some(({ is }) => is === 'heard') ? [] : sent;

function describeHeard({ opcode, fin, rsv, mask, length, arrived, hex }: HeardEvent): string {
  const payload = hex === undefined ? `[${arrived ?? length} bytes]` : describeBytes(fromHex(hex));
  const remarks = [
    mask === undefined ? 'not masked' : `mask ${mask + 1}`,
    rsv && `reserved bits ${rsv}`,
    arrived !== undefined && `only ${arrived} of its ${counted(Number(length), 'byte')}`,
  ];
  return `${describeOpcode(opcode)} ${payload}${fin ? '' : '…'}  (${remarks.filter(Boolean).join('; ')})`;
}

function describeWait(wait: WaitEvent): string {
  const ends: Record<string, string> = {
    frame: 'and it has come',
    idle: 'in vain: libcurl has nothing left to do',
    deadline: 'in vain, until a deadline',
  };
  return `has waited for a ${wait.for.toUpperCase()}, ${ends[wait.until] ?? wait.until}`;
}

/** Writes, the server's end and chunks need the script, so each report words those itself. */
export function describeEvent(event: Exclude<TraceEvent, ChunkEvent | { is: 'write' | 'shut' }>): Line {
  switch (event.is) {
    case 'heard':
      return ['server', `has received ${describeHeard(event)}`];
    case 'wait':
      return ['server', describeWait(event)];
    case 'stop-reading':
      return ['server', 'stops reading'];
    case 'read-again':
      return ['server', 'reads again'];
    case 'probe':
      return ['libcurl', `curl_ws_meta ${PROBE_PLACES[event.where] ?? event.where}: ${describeRecord(event.record)}`];
    case 'again':
      return ['libcurl', 'curl_ws_recv returns AGAIN (81)'];
    case 'resume':
      return ['client', 'unpauses'];
    case 'send':
      return ['client', `calls curl_ws_send: ${describeCode(event.code)}`];
    case 'end':
      return ['libcurl', `ends with ${describeCode(event.code)}`];
    case 'message':
    case 'closed':
    case 'overdue':
    case 'finish':
      return describeProgramEvent(event);
    default:
      // One of a later version.
      return ['event', JSON.stringify(event satisfies never)];
  }
}

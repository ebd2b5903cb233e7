// What happened in a trace, in words that the terminal and the page share.

import { describeAwaited, describeBytes, describeCode, describeOpcode, describeRecord } from './describe.ts';
import { fromHex } from './payload.ts';
import { counted, printable } from './printable.ts';
import { PROBE_PLACES } from './probe-places.ts';
import { describeProgramEvent } from './program.ts';
import type { ChunkEvent, HeardEvent, SendEvent, SentFrame, TraceEvent, Transfer, WaitEvent } from './trace.ts';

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
  const isMet = wait.until === 'pressure' || wait.until === wait.for;
  return `has waited for ${describeAwaited(wait.for)}${isMet ? '' : `, ${ends[wait.until] ?? wait.until}`}`;
}

/** A code, with libcurl's own words for it. */
export const describeResult = ({ code, message }: { code: number; message?: string }): string =>
  describeCode(code) + (message ? `, "${printable(message)}"` : '');

function describeSend(event: SendEvent): string {
  const remarks = [event.sent !== undefined && `sent is ${event.sent}`, event.blocked && 'the call blocked'];
  return [`calls curl_ws_send: ${describeResult(event)}`, ...remarks].filter(Boolean).join('; ');
}

const PLAIN_EVENTS = {
  'stop-reading': ['server', 'stops reading'],
  'read-again': ['server', 'reads again'],
  flood: ['server', 'sends 512 KiB of empty pings'],
  again: ['libcurl', 'curl_ws_recv returns AGAIN (81)'],
  pause: ['client', 'pauses from outside the callback'],
  resume: ['client', 'unpauses'],
  'pause-upload': ['client', 'pauses the upload'],
  'resume-upload': ['client', 'unpauses the upload'],
  'push-back': ['libcurl', 'takes only a part of a send, or returns AGAIN (81)'],
  sleep: ['libcurl', 'lets the event loop sleep'],
  stall: ['libcurl', 'does not watch its socket, which has something for it'],
  spin: ['libcurl', 'wakes the event loop again and again, and does nothing'],
} satisfies Record<string, Line>;

/** Writes, the server's end and chunks need the script, so each report words those itself. */
export function describeEvent(event: Exclude<TraceEvent, ChunkEvent | { is: 'write' | 'shut' }>): Line {
  switch (event.is) {
    case 'heard':
      return ['server', `has received ${describeHeard(event)}`];
    case 'wait':
      return ['server', describeWait(event)];
    case 'probe':
      return ['libcurl', `curl_ws_meta ${PROBE_PLACES[event.where] ?? event.where}: ${describeRecord(event.record)}`];
    case 'request':
      return [
        'server',
        `has received the request${event.route ? `, ${event.route} by the proxy` : ''}: ${printable([event.line, ...event.headers].join(' | '))}`,
      ];
    case 'backlog':
      return ['server', `has received ${event.mebibytes} MiB that libcurl had kept back during the flood`];
    case 'send':
      return ['client', describeSend(event)];
    case 'start-frame':
      return ['client', `calls curl_ws_start_frame: ${describeCode(event.code)}`];
    case 'receive':
      return ['client', `tries to receive: ${describeCode(event.code)}`];
    case 'upload':
      return [
        'client',
        event.action === undefined ? 'ends the upload' : `gives the read callback ${counted(event.size, 'byte')}`,
      ];
    case 'debug':
      return ['libcurl', printable(event.text)];
    case 'end':
      return ['libcurl', `ends with ${describeResult(event)}`];
    case 'message':
    case 'closed':
    case 'overdue':
    case 'finish':
      return describeProgramEvent(event);
    default:
      // An event of a later version has no words here.
      return Object.hasOwn(PLAIN_EVENTS, event.is) ? PLAIN_EVENTS[event.is] : ['event', JSON.stringify(event)];
  }
}

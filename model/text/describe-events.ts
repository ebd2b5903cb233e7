// What happened in a trace, in words that the terminal and the page share.

import type { Case, Client } from '../case/case.ts';
import { actionsOf } from '../case/conversation.ts';
import { faultyHeader, responseHead, statusOf } from '../case/handshake.ts';
import { fromHex } from '../case/payload.ts';
import { describeProgramEvent } from '../program/program.ts';
import type {
  BacklogEvent,
  ChunkEvent,
  HeardEvent,
  RequestEvent,
  SendEvent,
  TraceEvent,
  WaitEvent,
} from '../trace/trace.ts';
import { describeAwaited, describeBytes, describeCode, describeOpcode, describeRecord } from './describe.ts';
import { describeArguments, describeRead, receiveFunction, sendFunction } from './describe-calls.ts';
import { describeFailedAllocation } from './describe-memory.ts';
import { counted, printable } from './printable.ts';
import { PROBE_PLACES } from './probe-places.ts';

export type Line = [who: 'server' | 'libcurl' | 'client' | 'event', what: string, below?: string[]];

const LONGEST_HEADER = 120;

const shortLine = (line: string): string =>
  printable(line.length > LONGEST_HEADER ? `${line.slice(0, 60)}… (${counted(line.length, 'byte')})` : line);

export function describeHeardPayload({ hex, arrived, length, headerBytes }: HeardEvent): string {
  if (headerBytes) return `[${counted(headerBytes, 'byte')} of a header]`;
  return hex === undefined ? `[${arrived ?? length} bytes]` : describeBytes(fromHex(hex));
}

function describeHeard(event: HeardEvent): string {
  const { opcode, fin, rsv, mask, length, arrived } = event;
  if (opcode < 0) return 'a malformed frame';
  if (event.headerBytes) return `${describeOpcode(opcode)} ${describeHeardPayload(event)}, cut short`;
  const remarks = [
    mask === undefined ? 'not masked' : mask === null ? 'masked' : `mask ${mask + 1}`,
    event.maskFollows && 'which follows from the last',
    rsv && `reserved bits ${rsv}`,
    arrived !== undefined && `only ${arrived} of its ${counted(length, 'byte')}`,
  ];
  return `${describeOpcode(opcode)} ${describeHeardPayload(event)}${fin ? '' : '…'}  (${remarks.filter(Boolean).join('; ')})`;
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

function describeBacklog({ mebibytes, pings, pongs = 0, pingsUntilFull }: BacklogEvent): string {
  const kept = `kept back ${mebibytes ? `${mebibytes} MiB` : 'less than 1 MiB'} to send`;
  if (pings === undefined) return `${kept} during the flood`;
  const answered = `answered ${counted(pings, 'empty ping')} with ${counted(pongs, 'pong')}`;
  if (pingsUntilFull === undefined) return `${answered}, which never filled its socket`;
  return `${answered}; its socket was full after ${counted(pingsUntilFull, 'ping')}, and it ${kept}`;
}

/** A code, with libcurl's own words for it. */
export const describeResult = ({ code, message }: { code: number; message?: string }): string =>
  describeCode(code) + (message ? `, "${printable(message)}"` : '');

export function describeSendResult(event: SendEvent): string {
  const remarks = [event.sent !== undefined && `sent is ${event.sent}`, event.blocked && 'the call blocked'];
  return [describeResult(event), ...remarks].filter(Boolean).join('; ');
}

/** The head of the response, which the script decides and no event holds. An ordinary ws server writes its own. */
export function describeResponse(testCase: Pick<Case, 'script' | 'client'>, request: RequestEvent): Line {
  const { script } = testCase;
  if (script.peer) return ['server', 'answers as an ordinary ws server does'];
  const lines = responseHead(script, request.headers).split('\r\n').filter(Boolean);
  const faulty = faultyHeader(testCase);
  const fault = faulty ? `, which must be refused because of ${faulty}` : '';
  return ['server', `answers with a ${statusOf(script)}${fault}`, lines.map(shortLine)];
}

const PLAIN_EVENTS = {
  'stop-reading': ['server', 'stops reading'],
  'read-again': ['server', 'reads again'],
  flood: ['server', 'floods the client with up to 512 KiB of empty pings'],
  pause: ['client', 'pauses from outside the callback'],
  resume: ['client', 'unpauses'],
  'pause-upload': ['client', 'pauses the upload'],
  'resume-upload': ['client', 'unpauses the upload'],
  sleep: ['libcurl', 'lets the event loop sleep'],
  stall: ['libcurl', 'does not watch its socket, which has something for it'],
  spin: ['libcurl', 'wakes the event loop again and again, and does nothing'],
} satisfies Record<string, Line>;

/** Writes, the server's end and chunks need the script, so each report words those itself. */
export function describeEvent(event: Exclude<TraceEvent, ChunkEvent | { is: 'write' | 'shut' }>, client: Client): Line {
  const action = 'action' in event ? actionsOf(client)[event.action ?? -1] : undefined;
  const asNull = action?.nullFor ? ` and NULL for ${action.nullFor}` : '';
  const given = action ? ` with ${describeArguments(client, action)}${asNull}` : '';
  switch (event.is) {
    case 'heard':
      return ['server', `has received ${describeHeard(event)}`];
    case 'wait':
      return ['server', describeWait(event)];
    case 'probe':
      return ['libcurl', `curl_ws_meta ${PROBE_PLACES[event.where] ?? event.where}: ${describeRecord(event.record)}`];
    case 'request': {
      const route = event.route ? `, ${event.route} by the proxy` : '';
      return ['server', `has received the request${route}`, [event.line, ...event.headers].map(shortLine)];
    }
    case 'backlog':
      return ['libcurl', describeBacklog(event)];
    case 'no-return':
      return ['client', `calls ${printable(event.call)}${given}, which never returns`];
    case 'again':
      return ['libcurl', `${receiveFunction(client)} returns AGAIN (81)`];
    case 'send':
      return ['client', `calls ${sendFunction(client, action)}${given}: ${describeSendResult(event)}`];
    case 'push-back':
      return ['libcurl', `${sendFunction(client, action)}${given} takes only a part, or returns AGAIN (81)`];
    case 'start-frame':
      return ['client', `calls curl_ws_start_frame${given}: ${describeCode(event.code)}`];
    case 'receive':
      return [
        'client',
        `calls ${receiveFunction(client)}${asNull && ' with NULL for buffer'}: ${describeCode(event.code)}`,
      ];
    case 'upload':
      return action
        ? ['client', `returns ${describeRead(client, action, event.size)} from the read callback`]
        : ['client', 'returns 0 from the read callback, which ends the upload'];
    case 'fail-allocation':
      return ['client', describeFailedAllocation(event)];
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

import type { Awaited, Probe } from '../case/vocabulary.ts';
import { addInt64, type Int64 } from './int64.ts';
import type { Declaration, ProgramEvent } from './program-events.ts';

export const FLAG = { TEXT: 1, BINARY: 2, CONT: 4, CLOSE: 8, PING: 16, OFFSET: 32, PONG: 64 } as const;

export const CODE = {
  OK: 0,
  UNSUPPORTED_PROTOCOL: 1,
  HTTP_RETURNED_ERROR: 22,
  WRITE_ERROR: 23,
  OUT_OF_MEMORY: 27,
  BAD_FUNCTION_ARGUMENT: 43,
  GOT_NOTHING: 52,
  SEND_ERROR: 55,
  AGAIN: 81,
} as const;

/** CURL_MAX_WRITE_SIZE. */
export const MAX_WRITE_SIZE = 16384;

/** A `struct curl_ws_frame`. Before 7.88.0 it has no `len`. */
export interface WsRecord {
  age: number;
  flags: number;
  offset: Int64;
  bytesleft: Int64;
  len?: Int64;
}

/** One write callback, or one curl_ws_recv that returned CURLE_OK. */
export interface ChunkEvent {
  is: 'chunk';
  size: number;
  /** CRC-32 of the bytes, of all `times` chunks together. */
  crc: number;
  /** The first bytes in hex, at most 8, for people to read. */
  head: string;
  record: WsRecord | null;
  /** Stands for this many chunks of this size, each record following from the last by `advance`. */
  times?: number;
  /** What the callback answered, where it did not accept the chunk. */
  answer?: 'pause' | 'fail';
  /** `buflen` was 0. */
  peek?: true;
  /** The record as read again before the callback returned, only where it had changed. */
  later?: WsRecord | null;
  /** curl_ws_recv wrote past `buflen`. */
  overrun?: true;
  /**
   * With `readsKnown`: the wire offset up to which libcurl had read, where that is short of what was written. A run
   * has that of its first chunk, and a run of a ping that of its last.
   */
  read?: number;
}

/** A frame from the client, as it was on the wire. It stands before the first step that the server took after it. */
export interface HeardEvent {
  is: 'heard';
  /** -1 for a malformed frame whose header was not recorded. */
  opcode: number;
  fin: boolean;
  rsv?: number;
  /** Masking keys are numbered from 0 as they first appear, so that equal traces stay equal. Null: not recorded. */
  mask?: number | null;
  /** Its key is the last with one byte changed, or takes the same step as the last did. */
  maskFollows?: true;
  lengthBits: 7 | 16 | 64;
  /** The length in its header, and how much of that arrived if the connection ended first. */
  length: Int64;
  arrived?: number;
  /** The connection ended after this many bytes of its header. Only `opcode`, `fin` and `rsv` are then known. */
  headerBytes?: number;
  /** The unmasked payload: up to 125 bytes in hex, and more as a CRC-32. */
  hex?: string;
  crc?: number;
}

/** The server has waited: until the frame came, libcurl had nothing left to do or its socket was full, or a deadline. */
export interface WaitEvent {
  is: 'wait';
  for: Awaited;
  until: 'frame' | 'idle' | 'pressure' | 'deadline';
}

/** The application has finished a send, by as many calls as the loop in curl_ws_send(3) needed. */
export interface SendEvent {
  is: 'send';
  /** Of the last call. */
  code: number;
  /** An index into `actionsOf`. */
  action: number;
  /** What the calls gave as `sent`, added up, where that is not the size of the buffer. */
  sent?: number;
  /** A call outside a callback was seen asleep, waiting for the socket. */
  blocked?: true;
  /** From CURLOPT_ERRORBUFFER. It is never judged or compared. */
  message?: string;
}

/** The request, with `{port}`, `{path}` and `{key}` for what differs from run to run. A valid key that the case has seen before is `{same key}`. */
export interface RequestEvent {
  is: 'request';
  line: string;
  headers: string[];
  /** How it came through the proxy. */
  route?: 'tunnelled' | 'forwarded';
}

/** What came of the floods of a server that did not read. */
export interface BacklogEvent {
  is: 'backlog';
  /** How much libcurl had kept back to send, in whole MiB. */
  mebibytes: number;
  /** The empty pings that the server sent, and the empty pongs that it got. Older traces have neither. */
  pings?: number;
  pongs?: number;
  /** How many of those pings it had sent when libcurl's socket was first full. Missing if it never was. */
  pingsUntilFull?: number;
}

/** At the first line of the response, the application has chosen an allocation to fail. */
export interface FailAllocationEvent {
  is: 'fail-allocation';
  /** Counted from 1. The transfer stands for one run with each of these, which all went alike. */
  numbers: number[];
  /** libcurl came to that allocation. Missing if it did not, or if it died, which leaves that unknown. */
  failed?: true;
  /** With `failed`: the trace's `leaked`, for such a run. */
  leaked?: number;
}

/** Where curl_ws_meta was asked outside the handle's write callback. `between` is between two calls that drive it. */
export type ProbePlace = 'before' | 'between' | 'after' | Probe;

export type TraceEvent =
  /** The server began a write that ends at this wire offset. */
  | { is: 'write'; to: number }
  /** The server ended the connection as its script says. `idle`: libcurl had nothing left to do by then. */
  | { is: 'shut'; idle?: true }
  | WaitEvent
  | { is: 'stop-reading' | 'read-again' | 'flood' }
  | BacklogEvent
  | RequestEvent
  | FailAllocationEvent
  | HeardEvent
  | ChunkEvent
  | ProgramEvent
  /** The first NULL and the first record that each context gave. */
  | { is: 'probe'; where: ProbePlace; record: WsRecord | null }
  /** curl_ws_recv returned CURLE_AGAIN, having taken all of the writes so far from the socket. */
  | { is: 'again' }
  /** The application is about to unpause. */
  | { is: 'resume' }
  /** The application has paused from outside the callback. */
  | { is: 'pause' }
  /** The event loop has nothing to wake for: rightly so far, or (`stall`) though the socket has something for libcurl. */
  | { is: 'sleep' | 'stall' }
  /** The event loop was woken again and again, and libcurl did nothing. */
  | { is: 'spin' }
  | SendEvent
  /** A call of a send has taken less than all, or returned AGAIN, for the first time. */
  | { is: 'push-back'; action: number }
  /** curl_ws_start_frame returned, or a call to receive on a handle that has no connection. */
  | { is: 'start-frame' | 'receive'; action: number; code: number }
  /** The read callback has given this many bytes of an action's. With no action, it has said that the upload is over. */
  | { is: 'upload'; action?: number; size: number }
  /** The read callback has paused the upload, or the application is about to unpause it. */
  | { is: 'pause-upload' | 'resume-upload' }
  /** The library crashed or hung in this call. `action` is that of a send. */
  | { is: 'no-return'; call: string; action?: number }
  /** A line of libcurl's own trace. */
  | { is: 'debug'; text: string }
  /** The transfer's result, or that of the last call to receive, with the text of CURLOPT_ERRORBUFFER. */
  | { is: 'end'; code: number; message?: string };

/** A message or control frame from the client. After `malformed` the server parses no more. */
export type SentFrame =
  { type: 'text' | 'binary' | 'ping' | 'pong' | 'close'; hex: string } | { type: 'malformed'; problem: string };

export interface Transfer {
  events: TraceEvent[];
  /** What the client sent, as an ordinary server understands it, up to a long frame. */
  sent: SentFrame[];
  /** Its chunks say how far libcurl had read. They cannot under TLS. */
  readsKnown?: true;
  /** The server recorded only whole frames, so one that the client never finished is missing. */
  wholeFramesOnly?: true;
}

/** The library took its process down, stopped answering, or kept delivering without end. */
export interface Death {
  kind: 'crash' | 'hang' | 'flood';
  detail: string;
  /** It was found when the case was over. No known defect excuses it. */
  afterCase?: true;
}

/** What happened in one case. After a death its transfers are unfinished, and older traces have none. */
export interface Trace {
  transfers: Transfer[];
  death?: Death;
  /** How many of libcurl's blocks were still allocated after the cleanup. Missing if they were not counted. */
  leaked?: number;
  /** What a program that reports messages has declared, and the end of any program's stderr in this case. */
  program?: Declaration;
  stderr?: string;
}

/** The record of the chunk that comes `bytes` later in the same frame. */
export function advance(record: WsRecord, bytes: number): WsRecord {
  const { age, flags, offset, bytesleft, len } = record;
  return { age, flags, offset: addInt64(offset, bytes), bytesleft: addInt64(bytesleft, -bytes), len };
}

export function sameRecord(a: WsRecord | null, b: WsRecord | null): boolean {
  if (!a || !b) return a === b;
  return (
    a.age === b.age && a.flags === b.flags && a.offset === b.offset && a.bytesleft === b.bytesleft && a.len === b.len
  );
}

/** The events of one kind, each with its index. */
export function eventsOf<Kind extends TraceEvent['is']>(
  events: TraceEvent[],
  kind: Kind,
): (TraceEvent & { is: Kind; event: number })[] {
  const found: (TraceEvent & { is: Kind; event: number })[] = [];
  events.forEach((each, event) => {
    if (each.is === kind) found.push({ ...(each as TraceEvent & { is: Kind }), event });
  });
  return found;
}

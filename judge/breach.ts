// A violation as data, and the words that are made from it.

import type { Frame, Payload } from '../model/case/case.ts';
import { fromHex, toHex } from '../model/case/payload.ts';
import type { Violation } from '../model/results/results.ts';
import {
  describeBytes,
  describeCode,
  describeFlags,
  describeFrame,
  describeOpcode,
  describePayload,
  describeRecord,
} from '../model/text/describe.ts';
import { counted, printable } from '../model/text/printable.ts';
import { PROBE_PLACES } from '../model/text/probe-places.ts';
import type { Int64 } from '../model/trace/int64.ts';
import type { Death, HeardEvent, ProbePlace, SentFrame, WsRecord } from '../model/trace/trace.ts';
import type { RuleId } from './rules.ts';

/** Some bytes, by their number and the first few of them in hex. */
export interface Bytes {
  size: number;
  head: string;
}

function bytes({ size, head }: Bytes): string {
  if (size === 0) return 'no bytes';
  const start = describeBytes(fromHex(head));
  return size > head.length / 2 ? `${size} bytes from ${start}` : start;
}

/** In hex digits. */
const LONGEST_SPELLED = 48;

const hexBytes = (hex: string): string =>
  hex.length > LONGEST_SPELLED ? `[${hex.length / 2} bytes]` : describeBytes(fromHex(hex));

function sent(frame: SentFrame): string {
  if (frame.type === 'malformed') return `a malformed frame (${frame.problem})`;
  return `${frame.type.toUpperCase()} ${hexBytes(frame.hex)}`;
}

export type WireFrame = Pick<HeardEvent, 'opcode' | 'fin' | 'length' | 'hex' | 'arrived' | 'headerBytes'>;

function wireFrame({ opcode, fin, length, hex, arrived, headerBytes }: WireFrame): string {
  if (headerBytes) return `${describeOpcode(opcode)}, cut short in its header`;
  const payload = hex === undefined || arrived !== undefined ? `[${length} bytes]` : hexBytes(hex);
  return `${describeOpcode(opcode)} ${payload}${fin ? '' : '…'}${arrived === undefined ? '' : ', cut short'}`;
}

const always = (words: string) => (): string => words;

/**
 * Each kind of value, and its words in `expected` and `observed`. Users' defects files accept a violation by these
 * words, so none may ever change: a report that wants other words makes its own from the values.
 */
const WORDS = {
  number: (value: Int64 | undefined) => String(value),
  flags: describeFlags,
  code: describeCode,
  size: (size: number) => `${size} bytes`,
  atMost: (size: number) => `at most ${size} bytes`,

  record: describeRecord,
  someRecord: always('a record'),
  laterRecord: (record: WsRecord | null) => `later ${describeRecord(record)}`,
  nullIn: (where: ProbePlace) => `NULL ${PROBE_PLACES[where]}`,
  peekedOffset: (offset: Int64 | undefined) => `offset ${offset}, as peeked`,
  ownOrLastRecord: (defect: string) => `the record of this chunk, or of the piece that it ends under ${defect}`,

  bytes,
  bytesAt: (some: Bytes, offset: number) => `${bytes(some)} at offset ${offset}`,
  bytesAs: (some: Bytes, record: WsRecord | null) => `${bytes(some)} as ${describeRecord(record)}`,
  bytesThatDiffer: (some: Bytes) => `${bytes(some)}, that differ further on`,
  dueOffset: (offset: number) => `the bytes at offset ${offset}`,
  otherOffset: (offset: number) => `those at offset ${offset}`,
  mergedFrames: (size: number, frames: number) => `${size} bytes, of ${frames} frames`,
  sizeThenCode: (size: number, code: number) => `${size} bytes, then ${describeCode(code)}`,
  overrun: always('a write past the end of the buffer'),

  frame: describeFrame,
  arrivedFrame: (frame: Frame) => `${describeFrame(frame)}, which had arrived`,
  allOrNone: (payload: Payload) => `all of ${describePayload(payload)} or none`,
  partOf: (seen: number, length: Int64) => `${seen} of its ${length} bytes`,
  delivered: always('delivered'),
  notDelivered: always('not delivered'),
  letThrough: always('let through'),
  answered: always('answered'),
  noDelivery: always('no delivery'),
  eachChunkOnce: always('each chunk once'),
  nothingMore: always('nothing more'),
  noCallbackAfterFailure: always('no callback after it failed'),
  noCallbackWhilePaused: always('no callback while paused'),

  end: (code: number) => `the end of the transfer, with ${describeCode(code)}`,
  anError: always('an error'),
  noErrorYet: always('no error while the connection is open'),
  aWait: always('a wait for the rest'),
  anEnd: always('an end to the transfer'),
  death: ({ kind, detail }: Death) => `a ${kind}: ${detail}`,

  sent,
  sentBeforePong: (frame: SentFrame) => `${sent(frame)}, then the pong`,
  nothingSent: always('nothing sent'),
  noPong: always('none'),
  messageAtServer: always('the message at the server'),
  okButNoMessage: always('OK, and no message'),
  wireFrame,
  otherBytes: (frame: WireFrame) => `${wireFrame(frame)}, with other bytes`,
  outOfOrder: (frame: WireFrame) => `${wireFrame(frame)}, behind a frame that was sent after it`,
  aLegalFrame: always('a legal frame'),
  illegalFrame: (frame: WireFrame, fault: string) => `${wireFrame(frame)}, ${fault}`,
  freshMasks: always('a new masking key for each frame'),
  oneMask: always('one key for all frames'),
  countingMasks: always('keys that each follow from the one before'),
  repeatedMasks: always('keys that repeat'),
  wholeSend: always('a call that returns when all is sent'),
  shortSend: always('a short count, or AGAIN'),
  noBlocking: always('a short count, or AGAIN'),
  blocked: always('a call that waits for the socket'),
  anotherRead: always('another call of the read callback'),
  noReadWhilePaused: always('no read while the upload is paused'),
  idle: always('libcurl has nothing left to do'),

  socketWatched: always('a request to watch the socket'),
  stall: always('none, though the socket has something for it'),
  loopSleeps: always('an event loop that sleeps'),
  spin: always('wake-ups without end'),
  boundedBacklog: always('little of the flood kept in memory'),
  growingBacklog: always('a whole flood kept, as pings or as pongs'),
  allFreed: always('every block freed'),
  leak: (blocks: number) => `${counted(blocks, 'block')} left`,

  failedUpgrade: (header: string) => `a failure, because of ${header}`,
  accepted: always('the connection is used'),
  text: (words: string) => words,
  lines: (lines: string[]) => lines.map((line) => JSON.stringify(printable(line))).join(' and ') || 'no such line',
};

/** A kind, and the values that its words need: `['flags', 5]`, `['anError']`. */
export type Value = { [Kind in keyof typeof WORDS]: [Kind, ...Parameters<(typeof WORDS)[Kind]>] }[keyof typeof WORDS];

export interface Breach {
  rule: RuleId;
  field: string;
  expected: Value;
  observed: Value;
  /** Indexes into the transfer's events and the script's frames. */
  event?: number;
  frame?: number;
  /** The event of the client's frame that is wrong, where that is not `event`. */
  heard?: number;
}

const spell = ([kind, ...values]: Value): string => (WORDS[kind] as (...values: unknown[]) => string)(...values);

const numberIn = (value: Value): Int64 | undefined =>
  value[0] === 'number' || value[0] === 'flags' || value[0] === 'code' ? value[1] : undefined;

function payloadIn(value: Value): string | undefined {
  if (value[0] === 'sent' || value[0] === 'sentBeforePong')
    return value[1].type === 'malformed' ? undefined : value[1].hex;
  return value[0] === 'wireFrame' || value[0] === 'otherBytes' ? value[1].hex : undefined;
}

/** The words of a long payload give only its length. */
function differenceOf({ expected, observed }: Breach): string | undefined {
  const [due, got] = [payloadIn(expected), payloadIn(observed)];
  if (due === undefined || got === undefined || due === got || Math.max(due.length, got.length) <= LONGEST_SPELLED)
    return undefined;
  const [dueBytes, gotBytes] = [fromHex(due), fromHex(got)];
  const at = dueBytes.findIndex((byte, index) => byte !== gotBytes[index]);
  if (at < 0 || at >= gotBytes.length)
    return `alike for ${counted(Math.min(dueBytes.length, gotBytes.length), 'byte')}`;
  return `byte ${at} is 0x${toHex(gotBytes, at, at + 1)}, not 0x${toHex(dueBytes, at, at + 1)}`;
}

export function violationOf(breach: Breach, transfer: number, defect: string | undefined): Violation {
  const { rule, field, event, frame, heard } = breach;
  const violation: Violation = { rule, field, expected: spell(breach.expected), observed: spell(breach.observed) };
  const [expected, observed] = [numberIn(breach.expected), numberIn(breach.observed)];
  if (expected !== undefined && observed !== undefined) violation.values = { expected, observed };
  const difference = differenceOf(breach);
  if (difference) violation.difference = difference;
  if (transfer > 0) violation.transfer = transfer;
  if (event !== undefined) violation.event = event;
  if (frame !== undefined) violation.frame = frame;
  if (heard !== undefined) violation.heard = heard;
  if (defect) violation.defect = defect;
  return violation;
}

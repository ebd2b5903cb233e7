// What the client sent, told apart into the application's frames and the library's own.
import { FRAME_TYPES, OPCODE } from '../model/case/case.ts';
import type { DueFrame } from '../model/case/sender.ts';
import type { HeardEvent, SentFrame, TraceEvent } from '../model/trace/trace.ts';
import { type OwnSends, ownSendsOf } from './own-sends.ts';
import { pair } from './pairing.ts';
import { endedWell, type Reading } from './reading.ts';

export interface ClientFrame {
  /** As an ordinary server understands it, with `hex` empty where the trace has only a checksum. */
  frame: SentFrame;
  /** As it was on the wire. For format 1, as far as that follows from `frame`. */
  wire: HeardEvent;
  crc?: number;
  /** Where the server heard it. Format 1 does not say. */
  event?: number;
  /** The connection ended inside it. */
  cutShort?: boolean;
}

/** A moment by which the server has heard all that the client will send unless more traffic comes. */
export interface Checkpoint {
  event: number;
  /** What was heard before this event counts. */
  heardBy: number;
}

export interface ClientSide extends OwnSends {
  frames: ClientFrame[];
  /** What the server got of each frame that the application asked for. */
  arrivals: Map<DueFrame, ClientFrame>;
  /** The frames that no send accounts for. */
  byLibrary: ClientFrame[];
  checkpoints: Checkpoint[];
  /** The server's writes, in order. */
  writes: { event: number; to: number }[];
}

function understood({ opcode, fin, rsv, mask, length, hex = '' }: HeardEvent): SentFrame {
  const type = FRAME_TYPES.find((name) => OPCODE[name] === opcode);
  const isLegal = fin && !rsv && mask !== undefined && (opcode < OPCODE.close || Number(length) <= 125);
  return isLegal && type && type !== 'continuation'
    ? { type, hex }
    : { type: 'malformed', problem: 'its header is illegal' };
}

function onWire(frame: SentFrame): HeardEvent {
  const [opcode, hex] = frame.type === 'malformed' ? [-1, ''] : [OPCODE[frame.type], frame.hex];
  return { is: 'heard', opcode, fin: true, lengthBits: 7, length: hex.length / 2, hex };
}

/** Each with its index. `flatMap` would take ten times as long. */
function eventsOfKind<Kind extends TraceEvent['is']>(
  events: TraceEvent[],
  kind: Kind,
): { each: TraceEvent & { is: Kind }; event: number }[] {
  const found: { each: TraceEvent & { is: Kind }; event: number }[] = [];
  events.forEach((each, event) => {
    if (each.is === kind) found.push({ each: each as TraceEvent & { is: Kind }, event });
  });
  return found;
}

/** `sent` has the whole payloads, and the words of an ordinary server, but ends at a CLOSE or a malformed frame. */
function clientFrames({ transfer: { events, sent } }: Reading): ClientFrame[] {
  const heard = eventsOfKind(events, 'heard');
  if (heard.length === 0) return sent.map((frame) => ({ frame, wire: onWire(frame) }));
  let inStep = true;
  return heard.map(({ each, event }, index) => {
    inStep &&= each.fin || each.opcode >= OPCODE.close;
    const frame = (inStep && sent[index]) || understood(each);
    return { frame, wire: each, crc: each.crc, event, cutShort: each.arrived !== undefined };
  });
}

function checkpointsOf(reading: Reading): Checkpoint[] {
  const { transfer, ending } = reading;
  const checkpoints: Checkpoint[] = [];
  let isReading = true;
  transfer.events.forEach((each, event) => {
    if (each.is === 'stop-reading' || each.is === 'read-again') isReading = each.is === 'read-again';
    const hasWaited = (each.is === 'wait' && each.until !== 'frame') || (each.is === 'shut' && each.idle);
    if (hasWaited && isReading) checkpoints.push({ event, heardBy: event });
  });
  if (ending && endedWell(reading)) checkpoints.push({ event: ending.event, heardBy: Number.POSITIVE_INFINITY });
  return checkpoints;
}

// Transfers are read one at a time, so the last is all that is worth keeping.
let latest: (Pick<Reading, 'testCase' | 'transfer'> & { side: ClientSide }) | undefined;

export function clientSideOf(reading: Reading): ClientSide {
  const { testCase, transfer } = reading;
  if (latest?.transfer === transfer && latest.testCase === testCase) return latest.side;
  const frames = clientFrames(reading);
  const own = ownSendsOf(testCase.client, transfer.events);
  const writes = eventsOfKind(transfer.events, 'write').map(({ each, event }) => ({ event, to: each.to }));
  // Format 1 has nothing of what came after a malformed frame.
  const isBlind = frames.some(({ frame, event }) => frame.type === 'malformed' && event === undefined);
  const checkpoints = isBlind ? [] : checkpointsOf(reading);
  const side = Object.assign(own, pair(own.sends, frames, reading.frames), { frames, checkpoints, writes });
  latest = { testCase, transfer, side };
  return side;
}

/** The event of the write that brings the wire up to this offset, or Infinity if none does. */
export function writeReaching(reading: Reading, offset: number): number {
  return clientSideOf(reading).writes.find(({ to }) => to >= offset)?.event ?? Number.POSITIVE_INFINITY;
}

/** Whether the application's frame is half sent at this event, or may be, after a forbidden call. */
export function isHalfSentAt({ sends }: ClientSide, event: number): boolean {
  const last = sends.findLast((send) => send.event < event);
  return last !== undefined && (last.opens || last.misuse !== undefined);
}

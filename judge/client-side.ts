// What the client sent, told apart into the application's frames and the library's own.

import { OPCODE } from '../model/case/case.ts';
import { FRAME_TYPES } from '../model/case/vocabulary.ts';
import type { ExpectedFrame } from '../model/obligations/frames.ts';
import { LONGEST_CONTROL } from '../model/obligations/legality.ts';
import { echoOf } from '../model/obligations/pongs.ts';
import type { DueFrame } from '../model/obligations/sender.ts';
import type { HeardEvent, SentFrame } from '../model/trace/trace.ts';
import { eventsOf } from '../model/trace/trace.ts';
import { type OwnSends, ownSendsOf } from './own-sends.ts';
import { pair } from './pairing.ts';
import { endedWell, type Reading } from './reading.ts';

export interface ClientFrame {
  /** As an ordinary server understands it, with `hex` empty where the trace has only a checksum. */
  frame: SentFrame;
  wire: HeardEvent;
  /** Where the server heard it. */
  event: number;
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

function understood({ opcode, fin, rsv, mask, length, headerBytes, hex = '' }: HeardEvent): SentFrame {
  if (headerBytes) return { type: 'malformed', problem: 'it ends inside its header' };
  const type = FRAME_TYPES.find((name) => OPCODE[name] === opcode);
  const isLegal = fin && !rsv && mask !== undefined && (opcode < OPCODE.close || Number(length) <= LONGEST_CONTROL);
  return isLegal && type && type !== 'continuation'
    ? { type, hex }
    : { type: 'malformed', problem: 'its header is illegal' };
}

/** `sent` has the whole payloads, and the words of an ordinary server, but ends at a CLOSE or a malformed frame. */
function clientFrames({ transfer: { events, sent } }: Reading): ClientFrame[] {
  const heard = eventsOf(events, 'heard');
  let inStep = true;
  return heard.map(({ event, ...each }, index) => {
    inStep &&= each.fin || each.opcode >= OPCODE.close;
    const frame = (inStep && sent[index]) || understood(each);
    return { frame, wire: each, event };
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
  const writes = eventsOf(transfer.events, 'write');
  // Where a header was not recorded, nothing behind it was.
  const checkpoints = frames.some(({ wire }) => wire.opcode < 0) ? [] : checkpointsOf(reading);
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

const echoes = new WeakMap<ExpectedFrame[], string[]>();

/** Whether this frame has the payload of one of the pings, or the end of one that took two reads. */
export function isEchoOfPing({ frames }: Reading, { hex }: HeardEvent): boolean {
  const all = echoes.get(frames) ?? frames.filter(({ answered }) => answered).map(echoOf);
  echoes.set(frames, all);
  return hex !== undefined && all.some((echo) => echo.endsWith(hex));
}

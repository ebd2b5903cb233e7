// What the client sent, told apart into the application's frames and the library's own.
import { FRAME_TYPES, OPCODE } from '../model/case.ts';
import { checksum } from '../model/checksum.ts';
import { actionsOf, type OwnFrame, ownFrameOf } from '../model/conversation.ts';
import { fromHex, payloadBytes, payloadPieces, toHex } from '../model/payload.ts';
import { CODE, type HeardEvent, type SentFrame } from '../model/trace.ts';
import { endedWell, type Reading } from './reading.ts';

export interface ClientFrame {
  /** With `hex` empty where the trace has only a checksum. */
  frame: SentFrame;
  crc?: number;
  /** Where the server heard it. Format 1 does not say. */
  event?: number;
  /** The connection ended inside it. */
  cutShort?: boolean;
}

/** One curl_ws_send. */
export interface Send extends OwnFrame {
  event: number;
  code: number;
  /** It leaves its frame unfinished. */
  opens: boolean;
  /** The frame that the server got, for a send that finishes one. */
  arrived?: ClientFrame;
}

/** A moment by which the server has heard all that the client will send unless more traffic comes. */
export interface Checkpoint {
  event: number;
  /** What was heard before this event counts. */
  heardBy: number;
}

export interface ClientSide {
  frames: ClientFrame[];
  sends: Send[];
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

/** `sent` has the whole payloads, and the words of an ordinary server, but ends at a CLOSE or a malformed frame. */
function clientFrames({ transfer: { events, sent } }: Reading): ClientFrame[] {
  const heard = events.flatMap((each, event) => (each.is === 'heard' ? { each, event } : []));
  if (heard.length === 0) return sent.map((frame) => ({ frame }));
  let inStep = true;
  return heard.map(({ each, event }, index) => {
    inStep &&= each.fin || each.opcode >= OPCODE.close;
    const frame = (inStep && sent[index]) || understood(each);
    return { frame, crc: each.crc, event, cutShort: each.arrived !== undefined };
  });
}

export const sentFormOf = ({ type, payload }: OwnFrame): SentFrame => ({ type, hex: toHex(payloadBytes(payload)) });

function isFrameOf(send: Send, { frame, crc, cutShort }: ClientFrame): boolean {
  if (frame.type !== send.type || cutShort) return false;
  return (crc ?? checksum([fromHex(frame.hex)])) === checksum(payloadPieces(send.payload));
}

function sendsOf({ testCase, transfer }: Reading): Send[] {
  const actions = actionsOf(testCase.client);
  let opens = false;
  return transfer.events.flatMap((each, event) => {
    if (each.is !== 'send') return [];
    const action = each.action === undefined ? actions.find((one) => one.do === 'send') : actions[each.action];
    if (!action) return [];
    opens = Boolean(action.inHalves) && !opens;
    return { ...ownFrameOf(action), event, code: each.code, opens };
  });
}

function checkpointsOf(reading: Reading): Checkpoint[] {
  const { transfer, ending } = reading;
  const checkpoints: Checkpoint[] = [];
  let isReading = true;
  for (const [event, each] of transfer.events.entries()) {
    if (each.is === 'stop-reading' || each.is === 'read-again') isReading = each.is === 'read-again';
    const hasWaited = (each.is === 'wait' && each.until !== 'frame') || (each.is === 'shut' && each.idle);
    if (hasWaited && isReading) checkpoints.push({ event, heardBy: event });
  }
  if (ending && endedWell(reading)) checkpoints.push({ event: ending.event, heardBy: Number.POSITIVE_INFINITY });
  return checkpoints;
}

const sides = new WeakMap<Reading['transfer'], { testCase: Reading['testCase']; side: ClientSide }>();

export function clientSideOf(reading: Reading): ClientSide {
  const cached = sides.get(reading.transfer);
  if (cached?.testCase === reading.testCase) return cached.side;
  const frames = clientFrames(reading);
  const sends = sendsOf(reading);
  const waiting = sends.filter(({ opens }) => !opens);
  const byLibrary = frames.filter((frame) => {
    // A send that failed has its frame only if no other can have it.
    const succeeded = waiting.findIndex((send) => send.code === CODE.OK && isFrameOf(send, frame));
    const index = succeeded < 0 ? waiting.findIndex((send) => isFrameOf(send, frame)) : succeeded;
    for (const send of index < 0 ? [] : waiting.splice(index, 1)) send.arrived = frame;
    return index < 0;
  });
  const writes = reading.transfer.events.flatMap((each, event) => (each.is === 'write' ? { event, to: each.to } : []));
  // Format 1 has nothing of what came after a malformed frame.
  const isBlind = frames.some(({ frame, event }) => frame.type === 'malformed' && event === undefined);
  const side = { frames, sends, byLibrary, checkpoints: isBlind ? [] : checkpointsOf(reading), writes };
  sides.set(reading.transfer, { testCase: reading.testCase, side });
  return side;
}

/** The event of the write that brings the wire up to this offset, or Infinity if none does. */
export function writeReaching(reading: Reading, offset: number): number {
  return clientSideOf(reading).writes.find(({ to }) => to >= offset)?.event ?? Number.POSITIVE_INFINITY;
}

/** Whether the application's frame is half sent at this event. */
export const isHalfSentAt = ({ sends }: ClientSide, event: number): boolean =>
  sends.findLast((send) => send.event < event)?.opens ?? false;

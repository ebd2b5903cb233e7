// Which of the client's frames each of the application's sends has made. Only their places tell equal frames apart.

import { OPCODE } from '../model/case/case.ts';
import { checksum } from '../model/case/checksum.ts';
import { fromHex } from '../model/case/payload.ts';
import type { ExpectedFrame } from '../model/obligations/frames.ts';
import { echoOf } from '../model/obligations/pongs.ts';
import { type DueFrame, piecesOf } from '../model/obligations/sender.ts';
import { CODE, type HeardEvent } from '../model/trace/trace.ts';
import type { Send } from './own-sends.ts';

interface Heard {
  wire: HeardEvent;
  event: number;
}

type Pairs<Frame> = Map<DueFrame, Frame>;

/** Whether this is that frame, or as much of it as arrived. Half a header is not enough to tell. */
export function isFrameOf(due: DueFrame, { wire }: Heard): boolean {
  const { opcode, fin, length, arrived, headerBytes, hex = '', crc } = wire;
  if (headerBytes || opcode !== due.opcode || fin !== due.fin || String(length) !== String(due.length)) return false;
  const size = arrived ?? Number(length);
  return size <= due.given && (crc ?? checksum([fromHex(hex)])) === checksum(piecesOf(due, size));
}

/** Gives each frame to the first of those still due that it fits. */
function firstFits<Frame extends Heard>(dues: DueFrame[], frames: Frame[], fits = isFrameOf): Pairs<Frame> {
  const waiting = [...dues];
  const pairs: Pairs<Frame> = new Map();
  for (const frame of frames) {
    const index = waiting.findIndex((due) => fits(due, frame));
    for (const due of index < 0 ? [] : waiting.splice(index, 1)) pairs.set(due, frame);
  }
  return pairs;
}

function unpaired<Frame>(frames: Frame[], pairs: Pairs<Frame>): Frame[] {
  const taken = new Set(pairs.values());
  return frames.filter((frame) => !taken.has(frame));
}

/** Where no frame is lost or added, each goes to the send in its own place if it can, or a wrong one would shift the blame. */
function pairInPlace<Frame extends Heard>(sound: DueFrame[], failed: DueFrame[], frames: Frame[]): Pairs<Frame> {
  const pairs: Pairs<Frame> = new Map();
  if (sound.length === frames.length) {
    sound.forEach((due, i) => void (frames[i] && isFrameOf(due, frames[i]) && pairs.set(due, frames[i])));
  }
  return new Map([
    ...pairs,
    ...firstFits([...sound.filter((due) => !pairs.has(due)), ...failed], unpaired(frames, pairs)),
  ]);
}

/** How many of the pongs do not echo a later ping than the pongs before them. */
function strays(pongs: Heard[], received: ExpectedFrame[]): number {
  const pings = received.filter(({ answered }) => answered).map(echoOf);
  let next = 0;
  return pongs.filter(({ wire }) => {
    const at = pings.indexOf(wire.hex ?? '', next);
    next = Math.max(next, at + 1);
    return at < 0;
  }).length;
}

/** The application's pongs are the first that fit, or else the last, if that leaves more of libcurl's own in order. */
function pairPongs<Frame extends Heard>(
  dues: DueFrame[],
  pongs: Frame[],
  sends: Send[],
  received: ExpectedFrame[],
): Pairs<Frame> {
  const fits = (due: DueFrame, pong: Heard): boolean =>
    isFrameOf(due, pong) && pong.event >= (sends.find(({ frame }) => frame === due)?.since ?? 0);
  const early = firstFits(dues, pongs, fits);
  const astray = early.size > 0 ? strays(unpaired(pongs, early), received) : 0;
  if (astray === 0) return early;
  const late = firstFits(dues.filter((due) => early.has(due)).reverse(), pongs.toReversed(), fits);
  return late.size === early.size && strays(unpaired(pongs, late), received) < astray ? late : early;
}

/** `received` are the server's frames. `byLibrary` are the client's frames that no send accounts for. */
export function pair<Frame extends Heard>(
  sends: Send[],
  frames: Frame[],
  received: ExpectedFrame[],
): { arrivals: Pairs<Frame>; byLibrary: Frame[] } {
  if (sends.length === 0) return { arrivals: new Map(), byLibrary: frames };
  const hasFailed = new Set(sends.filter(({ code }) => code !== CODE.OK).map(({ frame }) => frame));
  const all = [...new Set(sends.flatMap(({ frame }) => frame ?? []))];
  // A send that failed has its frame only if no other can have it.
  const duesOf = (isPong: boolean, failed: boolean): DueFrame[] =>
    all.filter((due) => (due.opcode === OPCODE.pong) === isPong && hasFailed.has(due) === failed);
  const framesOf = (isPong: boolean): Frame[] => frames.filter(({ wire }) => (wire.opcode === OPCODE.pong) === isPong);
  const arrivals = new Map([
    ...pairInPlace(duesOf(false, false), duesOf(false, true), framesOf(false)),
    ...pairPongs([...duesOf(true, false), ...duesOf(true, true)], framesOf(true), sends, received),
  ]);
  return { arrivals, byLibrary: unpaired(frames, arrivals) };
}

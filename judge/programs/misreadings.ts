// Names the misreadings that would give the first wrong message of a case. One case often fits several.

import { checksum } from '../../model/case/checksum.ts';
import { concat } from '../../model/case/payload.ts';
import { wireOf } from '../../model/case/wire.ts';
import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import { isControl } from '../../model/obligations/legality.ts';
import { type ExpectedMessage, payloadsOf } from '../../model/obligations/messages.ts';
import type { MistakeId } from '../../model/program/mistakes.ts';
import type { ProgramMessage } from '../../model/trace/program-events.ts';
import { eventsOf } from '../../model/trace/trace.ts';
import type { ProgramReading } from './program-reading.ts';

const sizeOf = (frames: ExpectedFrame[]): number => frames.reduce((sum, { sent }) => sum + sent, 0);

/** Whether the message is the bytes of these frames from this offset on, or some of them. */
const isAt = (got: ProgramMessage | undefined, frames: ExpectedFrame[], from: number): boolean =>
  got !== undefined &&
  from >= 0 &&
  from + got.size <= sizeOf(frames) &&
  got.crc === checksum(payloadsOf(frames, from, from + got.size));

/** The fragment that ends at this offset in the message, unless that is its last. */
function fragmentEndingAt({ frames }: ExpectedMessage, offset: number): ExpectedFrame | undefined {
  let at = 0;
  return frames.find(({ sent, frame, whole }) => {
    at += sent;
    return at === offset && whole && !frame.fin;
  });
}

function cutsCharacter({ testCase }: ProgramReading, { type, frames }: ExpectedMessage): boolean {
  if (type !== 'text' || frames.every(({ frame }) => 'size' in frame.payload)) return false;
  const { writeEnds } = wireOf(testCase.script);
  return frames.some((frame) => {
    const bytes = concat(payloadsOf([frame]));
    const isInside = (offset: number): boolean => ((bytes[offset] ?? 0) & 0xc0) === 0x80;
    const cuts = [0, ...writeEnds.map((end) => end - frame.payloadStart)];
    return cuts.some(isInside) || (bytes.length > 1024 && bytes.some((byte) => byte >= 0x80));
  });
}

export function mistakesOfClose({ testCase }: ProgramReading, { payloadStart, end }: ExpectedFrame): MistakeId[] {
  return wireOf(testCase.script).writeEnds.some((cut) => cut > payloadStart && cut < end) ? ['close-in-pieces'] : [];
}

export const mistakesOfEnd = (error: string | null | undefined): MistakeId[] =>
  /\b81\b|again|not ready|would block/i.test(error ?? '') ? ['again-as-error'] : [];

/** For a message that is a part of the one that is due, or of the one that never ends. */
function mistakesOfPart(
  reading: ProgramReading,
  due: ExpectedMessage,
  got: ProgramMessage,
  next?: ProgramMessage,
): MistakeId[] {
  const isUnfinished = due === reading.expected.unfinished;
  const precedesControl = (fragment?: ExpectedFrame): boolean => {
    const after = fragment && reading.expected.frames[fragment.index + 1];
    return after !== undefined && isControl(after.frame);
  };
  const found: MistakeId[] = [];
  if (isAt(got, due.frames, 0)) {
    const fragment = fragmentEndingAt(due, got.size);
    const isAll = got.size === due.size;
    const goesOn = isAll || isAt(next, due.frames, got.size);
    if (fragment) found.push('fragment-as-message');
    else if (goesOn && got.size > 0) found.push('chunk-as-message');
    if (precedesControl(fragment)) found.push('control-in-message');
    if (isUnfinished && isAll) found.push('unfinished-delivered');
    if (concat(payloadsOf(due.frames, got.size, got.size + 1))[0] === 0) found.push('stops-at-nul');
    if (!goesOn) found.push('pieces-lost');
  }
  if (got.size < due.size && isAt(got, due.frames, due.size - got.size)) {
    if (precedesControl(fragmentEndingAt(due, due.size - got.size))) found.push('control-in-message');
    found.push('pieces-lost');
  }
  return found;
}

/** Whether each chunk, of whatever frame, may simply have been handed over as text. */
function mayIgnoreRecord({ events, expected }: ProgramReading): boolean {
  const reported = eventsOf(events, 'message');
  if (reported.length === 0 || reported.some(({ type }) => type !== 'text')) return false;
  let [index, offset] = [0, 0];
  for (const got of reported) {
    const fits = (): boolean => isAt(got, expected.frames.slice(index, index + 1), offset);
    while (!fits() && (expected.frames[index]?.answered || expected.frames[index]?.sent === 0)) index++;
    const frame = expected.frames[index];
    if (!frame) return false;
    // A string cannot hold what is not UTF-8, so nothing says what becomes of such bytes.
    if (!fits()) return [...payloadsOf([frame])].some((piece) => piece.some((byte) => byte >= 0x80));
    offset += got.size;
    if (offset === frame.sent) [index, offset] = [index + 1, 0];
  }
  return true;
}

/** `index` is that of the message that was due. `reported` is what came in its place, and the one after that. */
export function mistakesOfMessage(reading: ProgramReading, index: number, reported: ProgramMessage[]): MistakeId[] {
  const found = mistakesOfReading(reading, index, reported);
  return mayIgnoreRecord(reading) ? [...found, 'record-not-read'] : found;
}

/** The mistakes of a program that does read the record. */
function mistakesOfReading(reading: ProgramReading, index: number, [got, next]: ProgramMessage[]): MistakeId[] {
  const { frames, messages, unfinished } = reading.expected;
  const [previous, due = unfinished, following] = [messages[index - 1], messages[index], messages[index + 1]];
  const isComplete = index < messages.length;
  const since = frames.slice((previous?.frames.at(-1)?.index ?? -1) + 1);
  const around = since.filter(({ end }) => !isComplete || end <= (due?.end ?? 0));
  const controls = around.filter(({ frame }) => isControl(frame));
  const found: MistakeId[] = [];

  if (got && due && isComplete && got.size === due.size && isAt(got, due.frames, 0)) return ['wrong-type'];
  if (got && controls.some((control) => isAt(got, [control], 0) && (got.size > 0 || control.sent === 0))) {
    found.push('control-as-message');
  }
  if (got?.size === 0 && previous?.frames[1] && previous.frames.at(-1)?.sent === 0) found.push('fragment-as-message');
  if (due && isComplete && due.frames.at(-1)?.sent === 0) found.push('empty-ignored');
  if (got && due) {
    found.push(...mistakesOfPart(reading, due, got, next));
    const inside = around.filter((frame) => frame.index >= due.frames[0].index);
    const isJoined = (some: ExpectedFrame[]): boolean => isAt(got, some, 0) && !isAt(got, due.frames, 0);
    if (
      controls.length > 0 &&
      [inside, around].some((some) => isJoined(some) || isJoined(some.filter(({ answered }) => !answered))) &&
      !found.includes('control-as-message')
    ) {
      found.push('control-in-message');
    }
    const onward = messages.slice(index).flatMap((each) => each.frames);
    const hasPrevious =
      previous && got.size === previous.size + due.size && isAt(got, [...previous.frames, ...due.frames], 0);
    if (hasPrevious || (following && got.size > due.size && isAt(got, onward, 0))) found.push('messages-joined');
  }
  if (found.length === 0 && due && cutsCharacter(reading, due)) found.push('cut-character');
  if (!got) found.push(...mistakesOfEnd(eventsOf(reading.events, 'finish')[0]?.error));
  return [...new Set(found)];
}

// The cases that are one step smaller than a given one.
import type { Case, Frame, Script } from '../model/case/case.ts';
import { payloadBytes, payloadSize, toHex } from '../model/case/payload.ts';
import { wireOf } from '../model/case/wire.ts';
import { withoutUndefined } from '../model/without-undefined.ts';

/** A list is cut into at most this many runs, and so many frames are shortened. */
const WIDTH = 100;

/** Halves of a list, then quarters and so on, as the indexes to leave out. */
function* runsOf(length: number): Generator<(index: number) => boolean> {
  for (let size = length; size >= 1 && length / size <= WIDTH; size = size === 1 ? 0 : Math.ceil(size / 2)) {
    for (let from = 0; from < length; from += size) yield (index) => index >= from && index < from + size;
  }
}

/** The script with each frame changed or left out. An offset keeps its place in its frame, as far as that still goes. */
function withFrames(script: Script, change: (frame: Frame, index: number) => Frame | undefined): Script {
  const changed = script.frames.map(change);
  const frames = changed.filter((frame) => frame !== undefined);
  const [before, after] = [wireOf({ frames: script.frames }).frames, wireOf({ frames })];
  let kept = 0;
  const places = changed.map((frame) => (frame ? after.frames[kept++] : undefined));
  function moved(offset: number): number[] {
    const index = before.findIndex(({ end }) => end >= offset);
    const [was, is] = [before[index], places[index]];
    if (!was || !is) return [];
    return [offset === was.end ? is.end : Math.min(is.start + offset - was.start, is.end - 1)];
  }
  const cuts = [...new Set(script.cuts?.flatMap(moved))].filter((at) => at < after.length);
  const steps = script.steps?.flatMap((step) => moved(step.at).map((at) => ({ ...step, at })));
  return withoutUndefined({
    ...script,
    frames,
    cuts: cuts.length > 0 ? cuts : undefined,
    steps: steps?.length ? steps : undefined,
    stopAt: script.stopAt && moved(script.stopAt)[0],
  });
}

function shortened(frame: Frame, by: number): Frame {
  const { payload } = frame;
  const size = Math.max(0, payloadSize(payload) - by);
  return {
    ...frame,
    payload: 'size' in payload ? { ...payload, size } : { hex: toHex(payloadBytes(payload, 0, size)) },
  };
}

/** The largest steps come first. */
export function* smallerCases(testCase: Case): Generator<Case> {
  const { script, client } = testCase;
  const withScript = (next: Script): Case => ({ ...testCase, script: withoutUndefined(next) });
  const without = <T>(list: T[], isOut: (index: number) => boolean): T[] | undefined => {
    const left = list.filter((_, index) => !isOut(index));
    return left.length > 0 ? left : undefined;
  };
  const { actions = [] } = client;
  for (const isOut of runsOf(actions.length)) {
    yield { ...testCase, client: withoutUndefined({ ...client, actions: without(actions, isOut) }) };
  }
  for (const isOut of runsOf(script.frames.length)) {
    yield withScript(withFrames(script, (frame, index) => (isOut(index) ? undefined : frame)));
  }
  const { cuts = [], steps = [] } = script;
  for (const isOut of runsOf(cuts.length)) yield withScript({ ...script, cuts: without(cuts, isOut) });
  for (const isOut of runsOf(steps.length)) yield withScript({ ...script, steps: without(steps, isOut) });
  if (script.handshake) {
    yield {
      ...withScript({ ...script, handshake: undefined }),
      client: withoutUndefined({ ...client, headers: undefined }),
    };
  }
  for (const [at, { payload }] of script.frames.slice(0, WIDTH).entries()) {
    for (let by = payloadSize(payload); by >= 1; by = Math.floor(by / 2)) {
      yield withScript(withFrames(script, (frame, index) => (index === at ? shortened(frame, by) : frame)));
    }
  }
}

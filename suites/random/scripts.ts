// What a random server sends.

import fc from 'fast-check';
import { type Frame, OPCODE, type Script, type ScriptStep } from '../../model/case/case.ts';
import { peerProblem } from '../../model/case/legal-frames.ts';
import { payloadSize } from '../../model/case/payload.ts';
import { FRAME_TYPES } from '../../model/case/vocabulary.ts';
import { wireOf } from '../../model/case/wire.ts';
import { toInt64 } from '../../model/trace/int64.ts';
import { withoutUndefined } from '../../model/without-undefined.ts';
import { closeOfSize, frame, MORE } from '../frames.ts';
import { flag, near, payload, rarely, weighted } from './choices.ts';

export const dataSize = weighted(
  [24, fc.nat(12)],
  [4, fc.constant(0)],
  [4, near(126, 256, 1024)],
  [1, near(4096, 16_384, 32_768, 65_536)],
  [1, fc.nat(70_000)],
);
export const controlSize = weighted([6, fc.nat(10)], [1, fc.constant(0)], [1, fc.integer({ min: 120, max: 125 })]);

const control: fc.Arbitrary<Frame> = weighted(
  [10, fc.tuple(fc.constantFrom(OPCODE.ping, OPCODE.pong), controlSize).map(([opcode, size]) => frame(opcode, size))],
  [1, controlSize.map((size) => closeOfSize(size))],
);

const message: fc.Arbitrary<Frame[]> = fc
  .tuple(
    fc.constantFrom(OPCODE.text, OPCODE.binary),
    dataSize,
    weighted<[Frame | undefined, number][]>(
      [1, fc.constant([])],
      [1, fc.array(fc.tuple(rarely(3, control), dataSize), { maxLength: 3 })],
    ),
  )
  .map(([opcode, size, rest]) => [
    frame(opcode, size, rest.length > 0 ? MORE : {}),
    ...rest.flatMap(([between, more], i) => [
      ...(between ? [between] : []),
      frame(OPCODE.continuation, more, i + 1 < rest.length ? MORE : {}),
    ]),
  ]);

/** Any header at all, which is mostly an illegal one. */
const anyFrame: fc.Arbitrary<Frame> = fc
  .record({
    opcode: weighted([4, fc.constantFrom<number>(...Object.values(OPCODE))], [1, fc.nat(15)]),
    size: weighted([4, fc.nat(8)], [1, near(130)]),
    fin: fc.boolean(),
    rsv: rarely(5, fc.integer({ min: 1, max: 7 })),
    mask: rarely(10, fc.constant('37fa213d')),
    lengthBits: rarely(8, fc.constantFrom(16 as const, 64 as const)),
  })
  .map(({ opcode, size, ...header }) => frame(opcode, size, withoutUndefined(header)));

/** A place on the wire that stays put while other frames shrink: a frame, and a byte from its start or its end. */
const place = fc.tuple(fc.nat(15), weighted([4, fc.integer({ min: -4, max: 12 })], [1, fc.nat(70_000)]));

function offsetOf(script: Script, [index, byte]: [number, number]): number {
  const { frames } = wireOf(script);
  const { start, end } = frames[index % frames.length] ?? { start: 0, end: 1 };
  return byte < 0 ? Math.max(start, end + byte) : start + (byte % (end - start));
}

/** A frame whose payload is spelled out, and need not be UTF-8. */
const literal: fc.Arbitrary<Frame> = fc
  .tuple(fc.constantFrom<number>(OPCODE.text, OPCODE.binary, OPCODE.ping), payload)
  .map(([opcode, content]) => frame(opcode, content));

const part = weighted(
  [24, message],
  ...(
    [
      [12, control],
      [2, anyFrame],
      [1, literal],
    ] as const
  ).map(([weight, one]): [number, fc.Arbitrary<Frame[]>] => [weight, one.map((each) => [each])]),
);

const halt = fc.tuple(
  // Most often between two frames.
  weighted([3, fc.tuple(fc.nat(15), fc.constant(0))], [1, place], [2, fc.constant(undefined)]),
  weighted<Omit<ScriptStep, 'at'>>(
    [6, fc.constant({ do: 'wait' })],
    [1, fc.constantFrom(...FRAME_TYPES).map((type) => ({ do: 'wait', for: type }))],
    [3, fc.constant({ do: 'wait', for: 'idle' })],
    [2, fc.constantFrom({ do: 'stop-reading' }, { do: 'read-again' })],
  ),
);

/** A script that an ordinary server can send, or that is an HTTP body, is sometimes sent so. */
function inManner(script: Script, manner: Pick<Script, 'peer' | 'response'> = {}): Script {
  const changed = withoutUndefined({ ...script, ...manner, cuts: manner.peer ? undefined : script.cuts });
  return manner.peer && peerProblem(changed) ? script : changed;
}

export const randomScript: fc.Arbitrary<Script> = fc
  .record({
    parts: weighted([60, fc.array(part, { minLength: 1, maxLength: 6 })], [1, fc.constant<Frame[][]>([])]),
    halts: rarely(4, fc.array(halt, { minLength: 1, maxLength: 3 })),
    manner: rarely(
      12,
      fc.constantFrom<Pick<Script, 'peer' | 'response'>>(
        { peer: 'ws' },
        { peer: 'ws' },
        { response: 'plain-http' },
        { response: 'refused-200' },
        { response: 'refused-403' },
      ),
    ),
    cuts: fc.array(place, { maxLength: 6 }),
    stop: rarely(12, place),
    lacking: rarely(
      20,
      weighted([1, fc.bigInt({ min: 1n, max: 70_000n })], [1, fc.bigInt({ min: 1n, max: 2n ** 64n - 2n ** 17n })]),
    ),
    withHandshake: flag(5),
    end: rarely(12, fc.constantFrom('reset' as const, 'fin' as const)),
  })
  .map(({ parts, halts, manner, cuts, stop, lacking, withHandshake, end }) => {
    const frames = parts
      .flat()
      .map((each, seed) => ('size' in each.payload ? { ...each, payload: { ...each.payload, seed } } : each));
    const last = frames.at(-1);
    if (last && lacking) {
      const { lengthBits: _, ...plain } = last;
      frames[frames.length - 1] = { ...plain, declared: toInt64(BigInt(payloadSize(last.payload)) + lacking) };
    }
    const whole = { frames };
    const stopAt = (stop && offsetOf(whole, stop)) || undefined;
    const offsets = cuts
      .map((cut) => offsetOf(whole, cut))
      .filter((at) => at > 0 && at < (stopAt ?? Number.POSITIVE_INFINITY));
    const sorted = [...new Set(offsets)].sort((a, b) => a - b);
    const length = stopAt ?? wireOf(whole).length;
    const steps = halts
      ?.map(([at, step]) => ({ at: Math.min(length, at ? offsetOf(whole, at) : length), ...step }))
      .sort((a, b) => a.at - b.at);
    return inManner(
      withoutUndefined({ frames, cuts: sorted.length > 0 ? sorted : undefined, steps, stopAt, withHandshake, end }),
      manner,
    );
  });

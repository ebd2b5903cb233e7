// Random cases for the explorer. Every choice shrinks towards the plainest one, so a find ends up minimal.

import fc from 'fast-check';
import {
  type Action,
  type Case,
  type ChunkChoice,
  type Client,
  FRAME_TYPES,
  type Frame,
  OPCODE,
  type Payload,
  PROBES,
  type Script,
  type ScriptStep,
} from '../model/case.ts';
import { clientProblem, stepsProblem } from '../model/case-problems.ts';
import { DRIVERS } from '../model/drivers.ts';
import { toInt64 } from '../model/int64.ts';
import { peerProblem } from '../model/legal-frames.ts';
import { payloadSize, toHex } from '../model/payload.ts';
import { wireOf } from '../model/wire.ts';
import { withoutUndefined } from '../model/without-undefined.ts';
import { closeOfSize, frame, MORE } from './frames.ts';

/** A case is only worth so many calls of curl_ws_recv: the same time buys more from other cases. */
const MOST_CALLS = 200;

/** Present about once in `times`. */
const rarely = <T>(times: number, value: fc.Arbitrary<T>): fc.Arbitrary<T | undefined> =>
  fc.oneof(
    { withCrossShrink: true },
    { arbitrary: fc.constant(undefined), weight: times - 1 },
    { arbitrary: value, weight: 1 },
  );
const flag = (times: number): fc.Arbitrary<true | undefined> => rarely(times, fc.constant(true as const));

const weighted = <T>(...choices: [number, fc.Arbitrary<T>][]): fc.Arbitrary<T> =>
  fc.oneof({ withCrossShrink: true }, ...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));

const near = (...edges: number[]): fc.Arbitrary<number> =>
  fc.tuple(fc.constantFrom(...edges), fc.integer({ min: -16, max: 3 })).map(([edge, off]) => edge + off);

const dataSize = weighted(
  [24, fc.nat(12)],
  [4, fc.constant(0)],
  [4, near(126, 256, 1024)],
  [1, near(4096, 16_384, 32_768, 65_536)],
  [1, fc.nat(70_000)],
);
const controlSize = weighted([6, fc.nat(10)], [1, fc.constant(0)], [1, fc.integer({ min: 120, max: 125 })]);

const payload = fc.oneof(
  fc.constantFrom('', 'x', 'grüße').map((text): Payload => ({ text })),
  fc.uint8Array({ maxLength: 6 }).map((bytes): Payload => ({ hex: toHex(bytes) })),
);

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
    [2, fc.constantFrom({ do: 'stop-reading' }, { do: 'read-again' })],
  ),
);

/** A script that an ordinary server can send, or that is an HTTP body, is sometimes sent so. */
function inManner(script: Script, manner: Pick<Script, 'peer' | 'response'> = {}): Script {
  const changed = withoutUndefined({ ...script, ...manner, cuts: manner.peer ? undefined : script.cuts });
  return manner.peer && peerProblem(changed) ? script : changed;
}

const script: fc.Arbitrary<Script> = fc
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

const chunks: fc.Arbitrary<ChunkChoice> = weighted<ChunkChoice>(
  [3, fc.uniqueArray(fc.nat(6), { minLength: 1, maxLength: 3 }).map((list) => list.toSorted())],
  [1, fc.constant('every')],
);

const action: fc.Arbitrary<Action> = weighted<Action>(
  [
    4,
    fc
      .record({
        do: fc.constant('send' as const),
        at: weighted<Action['at']>([3, chunks], [1, fc.constant('open')]),
        type: rarely(2, fc.constantFrom('text' as const, 'binary' as const, 'ping' as const, 'pong' as const)),
        payload: rarely(
          2,
          weighted([2, payload], [1, fc.record({ size: near(126, 1020), seed: fc.nat(3) }, { noNullPrototype: true })]),
        ),
        inHalves: flag(4),
      })
      .map(withoutUndefined),
  ],
  [2, fc.tuple(fc.constantFrom('pause' as const, 'fail' as const), chunks).map(([deed, at]) => ({ do: deed, at }))],
  [1, fc.constantFrom(...PROBES).map((at) => ({ do: 'ask', at }))],
);

/** Features are drawn freely, and those that do not go with the ones before them are dropped. */
const client: fc.Arbitrary<Client> = fc
  .record({
    driver: fc.constantFrom(...DRIVERS),
    tls: flag(25),
    recvBuffer: rarely(2, weighted([3, fc.integer({ min: 1, max: 16 })], [1, near(1024, 16_384, 65_536, 131_072)])),
    peek: flag(3),
    bufferSize: rarely(
      4,
      weighted([1, fc.constantFrom(1024, 16_385, 100_000)], [1, fc.integer({ min: 1024, max: 200_000 })]),
    ),
    raw: flag(20),
    noAutoPong: flag(5),
    pauseAt: rarely(2, chunks),
    failAt: rarely(8, fc.nat(6)),
    sendAt: rarely(5, chunks),
    sendInHalves: flag(3),
    handle: rarely(16, fc.constantFrom('reused' as const, 'reset' as const, 'duplicated' as const)),
    parallel: rarely(16, fc.constant(2)),
    probes: rarely(20, fc.subarray([...PROBES], { minLength: 1 })),
    actions: rarely(8, fc.array(action, { minLength: 1, maxLength: 3 })),
  })
  .map(({ driver, ...features }) => {
    const kept: Client = { driver };
    for (const [name, value] of Object.entries(withoutUndefined(features))) {
      if (!clientProblem({ ...kept, [name]: value })) Object.assign(kept, { [name]: value });
    }
    return kept;
  });

export const randomCase: fc.Arbitrary<Case> = fc.tuple(script, client).map(([script, client]) => {
  const least = Math.ceil(wireOf(script).length / MOST_CALLS);
  const roomy = client.recvBuffer ? { ...client, recvBuffer: Math.max(client.recvBuffer, least) } : client;
  const drawn = { id: 'explored', about: 'Found by the explorer.', script, client: roomy };
  return stepsProblem(drawn) ? { ...drawn, script: withoutUndefined({ ...script, steps: undefined }) } : drawn;
});

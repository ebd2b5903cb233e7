// How a random application receives.

import fc from 'fast-check';
import type { Action, ChunkChoice, Client } from '../../model/case/case.ts';
import { clientProblem } from '../../model/case/case-problems.ts';
import { DRIVERS } from '../../model/case/drivers.ts';
import { PROBES } from '../../model/case/vocabulary.ts';
import { withoutUndefined } from '../../model/without-undefined.ts';
import { flag, near, payload, rarely, weighted } from './choices.ts';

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
        outside: flag(3),
      })
      .map(withoutUndefined),
  ],
  [2, fc.tuple(fc.constantFrom('pause' as const, 'fail' as const), chunks).map(([kind, at]) => ({ do: kind, at }))],
  [2, chunks.map((at) => ({ do: 'pause', at, outside: true }))],
  [1, chunks.map((at) => ({ do: 'pause-sending', at }))],
  [
    1,
    fc
      .tuple(fc.constantFrom('buffer' as const, 'sent' as const), chunks, fc.boolean())
      .map(([nullFor, at, sends]) => ({ do: sends ? 'send' : 'receive', at, nullFor })),
  ],
  [
    1,
    fc
      .tuple(
        fc.constantFrom('send' as const, 'receive' as const, 'start-frame' as const),
        fc.constantFrom('before' as const, 'after' as const),
      )
      .map(([kind, at]) => ({ do: kind, at })),
  ],
  [1, fc.constantFrom(...PROBES).map((at) => ({ do: 'ask', at }))],
);

const pausedTwice: fc.Arbitrary<Action[]> = chunks.map((at) => [
  { do: 'pause', at },
  { do: 'pause', at },
]);

/** Features are drawn freely, and those that do not go with the ones before them are dropped. */
export const randomClient: fc.Arbitrary<Client> = fc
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
    verbose: flag(200),
    actions: rarely(5, weighted([5, fc.array(action, { minLength: 1, maxLength: 3 })], [1, pausedTwice])),
  })
  .map(({ driver, ...features }) => {
    const kept: Client = { driver };
    for (const [name, value] of Object.entries(withoutUndefined(features))) {
      if (!clientProblem({ ...kept, [name]: value })) Object.assign(kept, { [name]: value });
    }
    return kept;
  });

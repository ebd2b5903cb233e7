// What a random application sends: mostly legal messages, whole, in fragments and in parts.
import fc from 'fast-check';
import { type Action, type Client, isRaw } from '../../model/case/case.ts';
import { traitsOf } from '../../model/case/drivers.ts';
import { FLAG } from '../../model/trace/trace.ts';
import { withoutUndefined } from '../../model/without-undefined.ts';
import { closeOfSize } from '../frames.ts';
import { flag, near, rarely, weighted } from './choices.ts';
import { controlSize, dataSize } from './scripts.ts';

/** A frame that the application wants to send. `cut` is the size of its first part. */
export interface Utterance extends Pick<Action, 'type' | 'more' | 'flags'> {
  size: number;
  cut?: number;
  /** How many chunks later than the one before it each of its calls is made. */
  delays: [number, number];
}

const delay = weighted([2, fc.constant(0)], [1, fc.constant(1)]);
const delays = fc.tuple(delay, delay);
const dataType = fc.constantFrom('text' as const, 'binary' as const);

const control: fc.Arbitrary<Utterance> = fc.record({
  type: weighted<Action['type']>([10, fc.constantFrom('ping', 'pong')], [1, fc.constant('close')]),
  size: controlSize,
  delays,
});

const piece = fc.record({ size: dataSize, cut: rarely(4, fc.nat(12)), delays });

const message: fc.Arbitrary<Utterance[]> = fc
  .tuple(
    dataType,
    piece,
    rarely(3, fc.array(fc.tuple(rarely(3, control), piece, flag(6)), { minLength: 1, maxLength: 2 })),
  )
  .map(([type, first, rest = []]) => [
    { type, ...first, more: rest.length > 0 || undefined },
    ...rest.flatMap(([between, next, isTypeless], i): Utterance[] => [
      ...(between ? [between] : []),
      { type: isTypeless ? 'none' : type, ...next, more: i + 1 < rest.length || undefined },
    ]),
  ]);

/** Any call at all, which is mostly a forbidden one. */
const anyCall: fc.Arbitrary<Utterance> = fc.record({
  type: fc.constantFrom<Action['type']>('text', 'binary', 'ping', 'pong', 'close', 'none'),
  more: flag(2),
  flags: rarely(
    4,
    fc
      .subarray(Object.values(FLAG).filter((bit) => bit !== FLAG.OFFSET))
      .map((bits) => bits.reduce((all, bit) => all | bit, 0)),
  ),
  size: weighted([3, fc.nat(8)], [1, near(130)]),
  delays,
});

export const randomSpeech: fc.Arbitrary<Utterance[]> = fc
  .array(weighted<Utterance[]>([12, message], [4, control.map((one) => [one])], [1, anyCall.map((one) => [one])]), {
    minLength: 1,
    maxLength: 4,
  })
  .map((all) => all.flat());

/** The sizes of its calls. In raw mode the application sends whole frames. */
const partsOf = ({ size, cut, type }: Utterance, client: Client): number[] =>
  cut === undefined || cut >= size || isRaw(client) || type === 'close' ? [size] : [cut, size - cut];

const payloadFor = (type: Action['type'], size: number, seed: number): Action['payload'] =>
  type === 'close' ? closeOfSize(size === 1 ? 2 : size).payload : { size, seed };

export function asSends(speech: Utterance[], client: Client): Action[] {
  let chunk = traitsOf(client.driver).connectOnly ? -1 : 0;
  return speech.flatMap((utterance, seed) => {
    const { type, more, flags, size } = utterance;
    return partsOf(utterance, client).map((part, i, parts): Action => {
      chunk += utterance.delays[i] ?? 0;
      const fragsize = parts.length === 1 ? undefined : i === 0 ? size : 0;
      const at = chunk < 0 ? 'open' : [chunk];
      return withoutUndefined({
        do: 'send',
        at,
        type,
        more,
        flags,
        fragsize,
        payload: payloadFor(type, part, seed + i),
      });
    });
  });
}

/** The same from the read callback, which pauses where a send would come later. */
export function asUpload(speech: Utterance[], client: Client): Action[] {
  const at = 'upload';
  return speech.flatMap((utterance, seed): Action[] => {
    const { type, more, flags } = utterance;
    const size = type === 'close' && utterance.size === 1 ? 2 : utterance.size;
    const parts = partsOf(utterance, client);
    const reads = parts.flatMap((part, i): Action[] => [
      ...(utterance.delays[i] ? [{ do: 'pause', at } as const] : []),
      withoutUndefined({
        do: 'send',
        at,
        payload: payloadFor(type, part, seed + i),
        ...(isRaw(client) && { type, more }),
      }),
    ]);
    const isBare = isRaw(client) || (type === 'binary' && !more && size > 0 && parts.length === 1 && seed % 2 === 0);
    return isBare ? reads : [withoutUndefined({ do: 'start-frame', at, type, more, flags, fragsize: size }), ...reads];
  });
}

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Receiver } from 'ws';
import { binary, close, continuation, MORE, ping, pong, text } from '../../suites/frames.ts';
import { concat, payloadBytes, toHex } from './payload.ts';
import { frameHeader, parseWire, wireOf, wirePieces } from './wire.ts';

const bytesOf = (script, from?, to?) => concat(wirePieces(wireOf(script), from, to));
const hexOf = (...frames) => toHex(bytesOf({ frames }));

describe('the examples of RFC 6455, 5.7', () => {
  it.each([
    ['an unmasked text', [text('Hello')], '810548656c6c6f'],
    ['a masked text', [text('Hello', { mask: '37fa213d' })], '818537fa213d7f9f4d5158'],
    ['a fragmented text', [text('Hel', MORE), continuation('lo')], '010348656c80026c6f'],
    ['an unmasked ping', [ping('Hello')], '890548656c6c6f'],
    ['a masked pong', [pong('Hello', { mask: '37fa213d' })], '8a8537fa213d7f9f4d5158'],
  ])('%s', (_, frames, hex) => expect(hexOf(...frames)).toBe(hex));

  it('256 bytes of binary', () => expect(toHex(frameHeader(binary(256)))).toBe('827e0100'));
  it('64 KiB of binary', () => expect(toHex(frameHeader(binary(65536)))).toBe('827f0000000000010000'));
});

it.each([
  ['125 bytes', text(125), '817d'],
  ['126 bytes', text(126), '817e007e'],
  ['65535 bytes', text(65535), '817effff'],
  ['RSV1', text('', { rsv: 4 }), 'c100'],
  ['RSV3', text('', { rsv: 1 }), '9100'],
  ['a long encoding', text(5, { lengthBits: 64 }), '817f0000000000000005'],
  ['2^63-1', binary(1, { declared: '9223372036854775807' }), '827f7fffffffffffffff'],
  ['2^64-1', binary(1, { declared: '18446744073709551615' }), '827fffffffffffffffff'],
])('encodes the header for %s', (_, frame, hex) => expect(toHex(frameHeader(frame))).toBe(hex));

it("is read back by ws's receiver", () => {
  const seen = [];
  const receiver = new Receiver({ isServer: false, skipUTF8Validation: false })
    .on('message', (data, isBinary) => seen.push([isBinary ? 'binary' : 'text', toHex(data)]))
    .on('ping', (data) => seen.push(['ping', `${data}`]))
    .on('conclude', (code, reason) => seen.push(['close', code, `${reason}`]));
  const sized = [0, 125, 126, 65535, 65536, 200_000].map((size) => binary(size));
  receiver.write(
    Buffer.from(bytesOf({ frames: [...sized, text('a', MORE), ping('p'), continuation('b'), close(1001, 'bye')] })),
  );
  expect(seen).toEqual([
    ...sized.map(({ payload }) => ['binary', toHex(payloadBytes(payload))]),
    ['ping', 'p'],
    ['text', '6162'],
    ['close', 1001, 'bye'],
  ]);
});

it('ends its writes at the cuts, and the wire at stopAt', () => {
  const script = { frames: [text('Hello'), text('lost')], cuts: [1, 4, 9], stopAt: 6 };
  expect(wireOf(script).writeEnds).toEqual([1, 4, 6]);
  expect(toHex(bytesOf(script))).toBe('810548656c6c');
});

it('keeps the generated pattern, whose checksums are in stored results', () => {
  expect(Buffer.from(payloadBytes({ size: 8 })).toString()).toBe('-qXxxLER');
  expect(Buffer.from(payloadBytes({ size: 8, seed: 1 })).toString()).toBe('+"\\8sWG4');
});

it('parses any bytes into a script with that wire, whichever slice is asked for', () => {
  const byte = fc.oneof(fc.nat(255), fc.nat(3), fc.constantFrom(0x7e, 0x7f, 0x81, 0xfe));
  const property = fc.property(
    fc.array(byte, { maxLength: 60, size: 'max' }),
    fc.nat(60),
    fc.nat(60),
    (list, from, length) => {
      const bytes = Uint8Array.from(list);
      const script = parseWire(bytes);
      expect(toHex(bytesOf(script))).toBe(toHex(bytes));
      expect(toHex(bytesOf(script, from, from + length))).toBe(toHex(bytes.subarray(from, from + length)));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

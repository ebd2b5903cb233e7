import { crc32 } from 'node:zlib';
import { expect, it } from 'vitest';
import { frameReader } from './client-frames.ts';

const WIRE = Buffer.from(
  [
    '81 85 37fa213d 7f9f4d5158', // RFC 6455, 5.7
    '42 fe 0002 00000000 6162',
    '80 ff 0000000000000000 37fa213d',
    `82 7e 00c8 ${'61'.repeat(200)}`,
    '81 88 00000000 6162',
  ]
    .join('')
    .replaceAll(' ', ''),
  'hex',
);

it.each([1, 3, 1000])('reads each frame as it is on the wire, from pieces of %i bytes', (size) => {
  const frames = [];
  const reader = frameReader(({ is: _, ...frame }) => frames.push(frame));
  for (let at = 0; at < WIRE.length; at += size) reader.write(WIRE.subarray(at, at + size));
  reader.end();
  expect(frames).toEqual([
    { opcode: 1, fin: true, mask: 0, lengthBits: 7, length: 5, hex: '48656c6c6f' },
    { opcode: 2, fin: false, rsv: 4, mask: 1, lengthBits: 16, length: 2, hex: '6162' },
    { opcode: 0, fin: true, mask: 0, lengthBits: 64, length: 0, hex: '' },
    { opcode: 2, fin: true, lengthBits: 16, length: 200, crc: crc32('a'.repeat(200)) },
    { opcode: 1, fin: true, mask: 1, lengthBits: 7, length: 8, arrived: 2, hex: '6162' },
  ]);
});

it.each([1, 2, 7])('reports the %i bytes of a header that the end of the connection cuts short', (headerBytes) => {
  const frames = [];
  const reader = frameReader((frame) => frames.push(frame));
  reader.write(Buffer.from('c2fe00c837fa213d', 'hex').subarray(0, headerBytes));
  reader.end();
  expect(frames).toMatchObject([{ opcode: 2, fin: true, rsv: 4, arrived: 0, headerBytes }]);
});

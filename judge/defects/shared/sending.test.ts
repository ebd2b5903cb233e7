import { expect, test } from 'vitest';
import { checksum } from '../../../model/case/checksum.ts';
import { judge } from '../../judge.ts';

const send = (payload) => ({ do: 'send', at: 'open', payload });
const testCase = {
  id: 'a/b',
  about: '',
  script: { frames: [] },
  client: { driver: 'recv', actions: [send({ size: 1_000_000 }), send({ text: 'after' })] },
};
const text = (keys) => ({ is: 'heard', opcode: 1, fin: true, mask: 0, lengthBits: 7, length: 5, ...keys });

test.each([
  ['garbage', 'known', [text({ length: 67, arrived: 1, hex: '00' })]],
  [
    'a header that is right by chance, and garbage',
    'known',
    [text({ hex: '0af35c7efd' }), text({ opcode: 3, hex: '0af35c7efd' })],
  ],
  ['a header that is right by chance, and too few bytes', 'known', [text({ arrived: 4, hex: '0af35c7e' })]],
  ['a length that is right by chance, and no mask', 'known', [text({ mask: undefined, hex: '0af35c7efd' })]],
  ['the right frame', 'fail', [text({ hex: '6166746572' })]],
])('on 8.10.0 a corrupt large frame with %s behind it is %s', (_, verdict, behind) => {
  const events = [
    { is: 'push-back', action: 0 },
    ...[0, 1].map((action) => ({ is: 'send', code: 0, action })),
    text({ lengthBits: 64, length: 1_000_000, crc: checksum([Uint8Array.of(1)]) }),
    ...behind,
    ...[{ is: 'shut' }, { is: 'end', code: 52 }],
  ];
  expect(judge(testCase, { transfers: [{ events, sent: [] }] }, '8.10.0').verdict).toBe(verdict);
});

import { expect, test } from 'vitest';
import { checksum } from '../../model/case/checksum.ts';
import { judge } from '../judge.ts';

// The wire is 81 03 "aab" 81 03 "aac".
const frames = ['aab', 'aac'].map((text) => ({ opcode: 1, fin: true, payload: { text } }));

test.each([
  ['that are all there', ['\x81\x03aab', '\x81\x03aac'], [0, 1], undefined],
  ['behind a loss', ['\x81\x03', 'aac'], [0, 1], [7]],
  ['that only the later ones tell apart', ['a', 'a', 'c'], [1, 1, 1], [7]],
  ['that come twice', ['\x81\x03aab', 'aab', '\x81\x03aac'], [0, 0, 1], [2]],
  ['with bytes that the wire lacks', ['\x81\x03xxx', '\x81\x03aac'], [0, 1], undefined],
])('raw chunks %s are placed by their bytes', (_, texts, placement, offsets) => {
  const chunks = texts.map((text) => {
    const bytes = Buffer.from(text, 'latin1');
    return { is: 'chunk', size: bytes.length, crc: checksum([bytes]), head: bytes.toString('hex'), record: null };
  });
  const testCase = { id: 'a/b', about: '', script: { frames }, client: { driver: 'easyrecv' } };
  const events = [{ is: 'write', to: 10 }, ...chunks, { is: 'shut' }, { is: 'end', code: 0 }];
  const judged = judge(testCase, { transfers: [{ events, sent: [] }] }, '8.23.0');
  expect([judged.placement, judged.spreads?.map(({ wireOffset }) => wireOffset)]).toEqual([[placement], offsets]);
});

import { crc32 } from 'node:zlib';
import { expect, it } from 'vitest';
import { createRecorder } from './recorder.ts';

function recorderAfter(written) {
  const recorder = createRecorder({
    onProgress() {},
    onFlood(detail) {
      throw new Error(detail);
    },
  });
  recorder.note({ is: 'write', to: written });
  const chunk = (data, offset, bytesleft, more = {}) =>
    recorder.chunk({
      size: data.length,
      crc: crc32(data),
      head: Buffer.from(data).toString('hex'),
      record: { age: 0, flags: 1, offset, bytesleft, len: data.length, ...more },
    });
  return { recorder, chunk, chunks: () => recorder.events.slice(1) };
}

it('folds chunks whose records follow from each other, exactly beyond 2^53', () => {
  const { chunk, chunks } = recorderAfter(100);
  chunk('ab', 0, '9223372036854775805');
  chunk('cd', 2, '9223372036854775803');
  expect(chunks()).toMatchObject([{ size: 2, times: 2, crc: crc32('abcd'), head: '6162' }]);
});

it.each([{ offset: 3 }, { bytesleft: '9223372036854775804' }, { len: 1 }, { flags: 2 }, { age: 1 }])(
  'folds nothing away when the next has %o',
  (wrong) => {
    const { chunk, chunks } = recorderAfter(100);
    chunk('ab', 0, '9223372036854775805');
    chunk('cd', 2, '9223372036854775803', wrong);
    expect(chunks().map(({ record }) => record)).toMatchObject([{ offset: 0 }, wrong]);
  },
);

it('calls a chunk whose size cannot be true a flood', () => {
  const { recorder } = recorderAfter(100);
  expect(() => recorder.chunk({ size: 2 ** 40, record: null })).toThrow('when the server had sent 100');
});

it('calls endless empty chunks a flood', () => {
  const { chunk } = recorderAfter(2);
  expect(() => Array.from({ length: 5000 }, () => chunk('', 0, 0))).toThrow('empty chunks');
});

it('keeps the first NULL and the first record of each context', () => {
  const { recorder, chunks } = recorderAfter(2);
  for (const record of [null, null, { age: 1 }, { age: 2 }]) recorder.probe('progress', record);
  expect(chunks().map(({ record }) => record)).toEqual([null, { age: 1 }]);
});

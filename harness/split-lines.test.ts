import { expect, test } from 'vitest';
import { splitLines } from './split-lines.ts';

test('gives the whole lines, however the bytes are cut', () => {
  const bytes = Buffer.from('one\n\ntwö\nunfinished');
  for (let size = 1; size <= bytes.length; size++) {
    const lines: string[] = [];
    const listener = splitLines((line) => lines.push(line.toString()));
    for (let at = 0; at < bytes.length; at += size) listener(bytes.subarray(at, at + size));
    expect(lines).toEqual(['one', '', 'twö']);
  }
});

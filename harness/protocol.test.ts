import { expect, it } from 'vitest';
import { decodeMessage, encodeMessage } from './protocol.ts';

const transfer = (message) => ({ events: [{ is: 'end', code: 56, message }], sent: [] });

it('sends equal transfers once, and gives them back as one object', () => {
  const transfers = [transfer('$& "transfers":[]'), transfer('other'), transfer('other')];
  const message = { ms: 1.5, is: 'trace', trace: { transfers, stderr: 'kept' } };
  const line = encodeMessage(message);
  const decoded = decodeMessage(line);
  expect([line.match(/other/g).length, decoded]).toEqual([1, message]);
  expect(decoded.trace.transfers[2]).toBe(decoded.trace.transfers[1]);
});

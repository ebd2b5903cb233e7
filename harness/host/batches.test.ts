import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { inBatches } from './batches.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test('items are handled once and in order, after the delay or at a flush', () => {
  const handled: number[] = [];
  const batches = inBatches(50, (item: number) => handled.push(item));
  batches.add(1);
  batches.add(2);
  expect(handled).toEqual([]);
  vi.advanceTimersByTime(50);
  expect(handled).toEqual([1, 2]);
  batches.add(3);
  batches.flush();
  expect(handled).toEqual([1, 2, 3]);
  expect(vi.getTimerCount()).toBe(0);
});

test('an error in a late batch comes out of the next call', () => {
  const batches = inBatches(50, () => {
    throw new Error('refused');
  });
  batches.add(1);
  vi.advanceTimersByTime(50);
  expect(() => batches.add(2)).toThrow('refused');
  expect(batches.flush).toThrow('refused');
});

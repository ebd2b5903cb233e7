import { expect, onTestFinished, test, vi } from 'vitest';
import { progressPrinter } from './progress.ts';

test('a log gets a line in every 30 s', () => {
  vi.useFakeTimers();
  const write = vi.spyOn(process.stdout, 'write').mockImplementation(() => true);
  onTestFinished(() => void (vi.useRealTimers() && write.mockRestore()));
  const { onProgress, end } = progressPrinter();
  vi.advanceTimersByTime(30_000);
  onProgress({ is: 'start', targets: ['8.23.0'], cases: 10 });
  onProgress({ is: 'result', target: '8.23.0' });
  vi.advanceTimersByTime(30_000);
  end();
  vi.advanceTimersByTime(60_000);
  expect(write.mock.calls.map(([line]) => line)).toEqual([
    'Still preparing the targets\n',
    'Running 10 cases on 1 library\n',
    'Done 1 of 10 results\n',
    '\n',
  ]);
});

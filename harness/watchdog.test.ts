import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { afterEach, beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { watch } from './watchdog.ts';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] }));
afterEach(() => void vi.useRealTimers());

it('barks after the patience, counted from the last sign of life', () => {
  const onHang = vi.fn();
  const watchdog = watch(undefined, () => 5000, onHang);
  vi.advanceTimersByTime(4900);
  watchdog.feed();
  vi.advanceTimersByTime(4900);
  expect(onHang).not.toHaveBeenCalled();
  vi.advanceTimersByTime(100);
  expect(onHang).toHaveBeenCalled();
});

it('is far more patient with a process that has been stopped', async () => {
  const child = spawn('cat');
  onTestFinished(() => void child.kill('SIGKILL'));
  child.kill('SIGSTOP');
  while (!/\) T /.test(readFileSync(`/proc/${child.pid}/stat`, 'utf8'))) await new Promise(setImmediate);
  const onHang = vi.fn();
  watch(child.pid, () => 5000, onHang);
  vi.advanceTimersByTime(60_000);
  expect(onHang).not.toHaveBeenCalled();
});

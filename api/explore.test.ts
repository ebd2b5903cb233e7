import { expect, test, vi } from 'vitest';
import { explore } from './explore.ts';
import { renderExploration } from './finds.ts';

const drawn = vi.hoisted(() => ({ count: 0, onFirst: () => {} }));
vi.mock('../suites/random-cases.ts', async (original) => {
  const { randomCase } = await original();
  const counting = (testCase) => {
    if (++drawn.count === 1) drawn.onFirst();
    return testCase;
  };
  return { randomCase: randomCase.map(counting) };
});

test('an interruption is heard while the cases are drawn, and is not reported as "Nothing new"', async () => {
  const controller = new AbortController();
  // Like a signal, this arrives only once the event loop turns.
  drawn.onFirst = () => setImmediate(() => controller.abort());
  const exploration = await explore('8.23.0', { seed: 1, runs: 20_000, signal: controller.signal });
  expect(drawn.count).toBeLessThan(1000);
  expect(renderExploration(exploration, [])).toBe('Interrupted before any case had run on libcurl 8.23.0.\n');

  const later = { ...exploration, verdicts: { ...exploration.verdicts, pass: 3 } };
  expect(renderExploration(later, [])).toMatch(/^Interrupted after 3 random cases .*\nNone of them failed/);
});

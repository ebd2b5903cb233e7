import { basename } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** These take minutes. Started last, as vitest would on a fresh clone, they would leave a core idle at the end. */
const LONGEST = /containers|detection|release|package|docker|hostile/;

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isLong = ({ moduleId }: TestSpecification): number => Number(LONGEST.test(basename(moduleId)));
    return (await super.sort(files)).sort((a, b) => isLong(b) - isLong(a));
  }
}

const SLOW = '**/*.slow.test.{ts,tsx}';
const NOT_OURS = ['node_modules', 'dist'];
const everyTest = {
  // No test measures time. These limits only end a run that is stuck, so they allow for a cold cache.
  testTimeout: 900_000,
  hookTimeout: 2_700_000,
};

export default defineConfig({
  test: {
    // `npm test` runs the first and `npm run test:slow` the second. docs/ci.md says which test belongs where.
    projects: [
      { test: { ...everyTest, name: 'quick', include: ['**/*.test.{ts,tsx}'], exclude: [...NOT_OURS, SLOW] } },
      { test: { ...everyTest, name: 'slow', include: [SLOW], exclude: NOT_OURS } },
    ],
    globalSetup: ['testing/global-setup.ts'],
    // One more than two cores, since the container and package tests mostly wait.
    maxWorkers: 3,
    sequence: { sequencer: LongestFirst },
  },
});

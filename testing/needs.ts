import { findTool } from '../harness/targets/tool.ts';

/**
 * For `describe.skipIf(lacks('cc'))` and `test.skipIf(...)`: whether one of these programs is not on PATH.
 * In CI that is an error, since a skipped test would pass there unseen.
 */
export function lacks(...tools: string[]): boolean {
  return tools.some((tool) => unmet(findTool(tool) !== undefined, `${tool} on PATH`));
}

/** The same, for a need that is not a program. */
export function unmet(met: boolean, need: string): boolean {
  if (!met && process.env.CI) throw new Error(`This test needs ${need}. See .ci/prepare.`);
  return !met;
}

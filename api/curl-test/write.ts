import { CHECK_WORDS } from '../../reports/repro/checks.ts';
import { renderDataFile } from '../../reports/repro/curl-test/data-file.ts';
import { renderLibtest } from '../../reports/repro/curl-test/libtest.ts';
import { findCase } from '../find-case.ts';
import type { CaseOptions } from '../show.ts';
import { chooseTest } from './choose.ts';
import { openCurlTree } from './tree.ts';

/** Writes a case, or a defect's witness, into a tree of curl as a test of its own suite, and says what it did. */
export async function writeCurlTest(
  name: string,
  root: string,
  target: string | undefined,
  options: CaseOptions,
): Promise<string> {
  const found = findCase(name, options.cases);
  const tree = openCurlTree(root);
  const { plan, library, shows } = await chooseTest(found, target, options);
  const title = found.defect?.title ?? (found.testCase.about || found.testCase.id);
  const paths = tree.add(
    renderDataFile(plan, found.defect?.id.replaceAll('-', ' ') ?? found.testCase.id),
    renderLibtest(plan, title, tree.number, tree.licence),
  );
  const lines = [
    `Wrote test ${tree.number}:`,
    ...paths.map((path) => `  ${path}`),
    `It checks ${plan.checks.map((check) => CHECK_WORDS[check]).join('; ')}.`,
    shows.length > 0
      ? `With the same bytes and cuts, this suite finds ${shows.join(' and ')} on ${library}.`
      : `This suite finds nothing for it to show on ${library}. Name a library with the bug in --fails-on to check that.`,
    `The test itself has not run. Build curl${plan.has('wire') ? ' with debug enabled' : ''} and its tests, and run "runtests.pl ${tree.number}" before and after your fix.`,
  ];
  return `${lines.join('\n')}\n`;
}

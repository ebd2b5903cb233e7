// A user's own case can pass though most of it never reached the application. Every outcome tells it.

import type { Case } from '../model/case/case.ts';
import { actionsOf } from '../model/case/conversation.ts';
import type { Results } from '../model/results/results.ts';
import { caseOf } from '../model/results/results.ts';
import { describeActions } from '../model/text/describe.ts';
import { counted } from '../model/text/printable.ts';
import { describeStop, groupBy, libraryLabels, someOf } from '../model/text/wording.ts';

const MOST_TOLD = 10;

function describeUntaken(testCase: Case | undefined, untaken: number[]): string {
  const actions = testCase ? actionsOf(testCase.client).filter((_, index) => untaken.includes(index)) : [];
  return `the application never got to this, so it was not tested: ${describeActions(actions)}.`;
}

export function describeUndelivered({ libraries, cases }: Results): string[] {
  const labels = libraryLabels(libraries);
  const stops = libraries.flatMap(({ results }, index) =>
    results.flatMap(({ id, undelivered, untaken }) =>
      [undelivered && describeStop(undelivered), untaken && describeUntaken(caseOf({ cases }, id), untaken)].flatMap(
        (text) => (text ? { id, label: labels[index] ?? '', text } : []),
      ),
    ),
  );
  const groups = [...groupBy(stops, ({ text }) => text)];
  const idsOf = (some: typeof stops): string[] => [...new Set(some.map(({ id }) => id))];
  const rest = idsOf(groups.slice(MOST_TOLD).flatMap(([, group]) => group));
  return [
    ...groups
      .slice(0, MOST_TOLD)
      .map(
        ([text, group]) =>
          `${someOf(idsOf(group), 6)} on ${someOf([...new Set(group.map(({ label }) => label))], 3)}: ${text}`,
      ),
    ...(rest.length > 0
      ? [`The rest of ${counted(rest.length, 'more case')} was never delivered: ${someOf(rest, 10)}.`]
      : []),
  ];
}

// What a run of a user's capture comes to.

import { topicOf } from '../../model/case/case.ts';
import { CAPTURE_TOPIC } from '../../model/case/vocabulary.ts';
import type { Results } from '../../model/results/results.ts';
import { describeFix, describeWorkaround } from '../../model/text/wording.ts';
import { defectSightings } from '../overview.ts';

/** No lines unless every case comes from a capture. */
export function captureAnswer(results: Results): string[] {
  const { cases, defects, libraries } = results;
  if (cases.length === 0 || cases.some(({ id }) => topicOf(id) !== CAPTURE_TOPIC)) return [];
  const remarks = new Set(cases.flatMap(({ id, about }) => (about ? `  ${id.replace(/\/\w+$/, '')}: ${about}` : [])));
  const sightings = defectSightings(results).flatMap(({ id, title, libraries: where }) => {
    const { workaround = null, ranges = [] } = defects.find((each) => each.id === id) ?? {};
    return [
      `  ${id}: ${title}`,
      `    It shows on ${where}. ${describeFix({ ranges })}`,
      `    Workaround: ${describeWorkaround({ workaround })}`,
    ];
  });
  const isClean = libraries.every((library) => library.results.every(({ verdict }) => verdict === 'pass'));
  const rest = isClean ? 'No library did anything wrong with this traffic.' : 'It shows no known defect.';
  return ["What the capture's traffic shows", ...remarks, ...(sightings.length > 0 ? sightings : [`  ${rest}`])];
}

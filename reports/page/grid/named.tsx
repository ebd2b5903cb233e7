import type { VNode } from 'preact';
import { cveStates } from '../../../model/results/defect-state.ts';
import { usePage } from '../context.ts';
import { StatesOfDefect } from '../parts/defect-states.tsx';
import { IdLink } from '../parts/text.tsx';
import { idOfNamed } from '../report.ts';

/** The defects and CVEs that a search names. That no case shows one does not say whether a build is free of it. */
export function Named({ search }: { search: string }): VNode | null {
  const { report } = usePage();
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  const cves = report.libraries.flatMap(cveStates).map(({ cve }) => cve);
  const names = new Set([
    ...cves.filter((cve) => words.some((word) => word.length > 2 && cve.toLowerCase().includes(word))),
    ...report.defects.flatMap(({ id, ranges }) => (words.includes(id) && ranges.length > 0 ? id : [])),
  ]);
  if (names.size === 0) return null;
  return (
    <dl class="facts named">
      {[...names].flatMap((name) => [
        <dt key={name}>
          <IdLink view="defect" id={name} />
        </dt>,
        <dd key={`${name} states`}>
          <StatesOfDefect id={idOfNamed(report, name) ?? name} />
        </dd>,
      ])}
    </dl>
  );
}

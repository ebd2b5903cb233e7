import type { VNode } from 'preact';
import { broughtByFix, type Defect, type ReleaseRange } from '../../../model/results/defect.ts';
import { describeTrial } from '../../../model/text/wording.ts';
import { usePage } from '../context.ts';
import { IdLinks, joined, WebLink } from './text.tsx';

const commitLink = (hash: string): VNode => (
  <WebLink url={`https://github.com/curl/curl/commit/${encodeURIComponent(hash)}`}>{hash}</WebLink>
);

function RangeCommits({ range }: { range: ReleaseRange }): VNode {
  const { from, broughtBy, fixedBy } = range;
  const brought = broughtByFix(range, usePage().report.defects).map(({ id }) => id);
  return (
    <p>
      {broughtBy && (
        <>
          Brought into {from} by {commitLink(broughtBy)}.{' '}
        </>
      )}
      {fixedBy && (
        <>
          Fixed by {joined(fixedBy, ', then ', commitLink)} ({describeTrial(range)}).{' '}
        </>
      )}
      {brought.length > 0 && (
        <>
          That fix brought <IdLinks view="defect" ids={brought} />.
        </>
      )}
    </p>
  );
}

/** What a backporter needs: the commits in order, and the defects that they bring. */
export function Commits({ defect }: { defect: Defect }): VNode {
  const ranges = defect.ranges.filter(({ broughtBy, fixedBy }) => broughtBy || fixedBy);
  return <>{ranges.length ? ranges.map((range) => <RangeCommits key={range.from} range={range} />) : 'None known.'}</>;
}

import { Fragment, type VNode } from 'preact';
import { broughtByFix, type Defect, type ReleaseRange } from '../../../model/results/defect.ts';
import { describeTrial } from '../../../model/text/wording.ts';
import { usePage } from '../context.ts';
import { IdLink, WebLink } from './text.tsx';

function joined(names: string[], separator: string, draw: (name: string) => VNode): VNode[] {
  return names.map((name, at) => (
    <Fragment key={name}>
      {at > 0 && separator}
      {draw(name)}
    </Fragment>
  ));
}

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
          That fix brought{' '}
          {joined(brought, ', ', (id) => (
            <IdLink view="defect" id={id} />
          ))}
          .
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

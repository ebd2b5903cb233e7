import { Fragment, type VNode } from 'preact';
import type { Defect } from '../../../model/results/defect.ts';
import { describeWorkaround } from '../../../model/text/wording.ts';
import { usePage } from '../context.ts';
import { versionGuard } from '../guard.ts';
import { linkTo } from '../route.ts';
import { describeRanges, isUnfixed } from '../words.ts';
import { Code, IdLink, WebLink } from './text.tsx';

/** A run of some cases may lack the one that a defect names. */
export function CaseLink({ id }: { id: string }): VNode {
  const { report } = usePage();
  return report.cases.some((each) => each.id === id) ? <IdLink view="case" id={id} /> : <code>{id}</code>;
}

function linkName(url: string): string {
  const [, kind, id] = /^https:\/\/github\.com\/curl\/curl\/(issues|pull|discussions|commit)\/(\w+)/.exec(url) ?? [];
  if (!id) return url.replace(/^https:\/\//, '');
  return kind === 'commit' ? `commit ${id.slice(0, 10)}` : `curl#${id}`;
}

export function Upstream({ defect: { links, cves } }: { defect: Pick<Defect, 'links' | 'cves'> }): VNode {
  const all = [
    ...cves.map((name) => ({ name, url: `https://curl.se/docs/${encodeURIComponent(name)}.html` })),
    ...links.map((url) => ({ name: linkName(url), url })),
  ];
  return (
    <span>
      {all.length === 0 && 'no report found'}
      {all.map(({ name, url }, at) => (
        <Fragment key={url}>
          {at > 0 && ', '}
          <WebLink url={url}>{name}</WebLink>
        </Fragment>
      ))}
    </span>
  );
}

/** `isPlanned` says that a plan stands beside it, which its own workaround could contradict. */
export function DefectCard({ defect, isPlanned }: { defect: Defect; isPlanned?: boolean }): VNode {
  return (
    <article class="card">
      <h3>
        <a href={linkTo('defect', { id: defect.id })}>{defect.title}</a>
        {isUnfixed(defect) && <span class="tag fail">unfixed</span>}
      </h3>
      <p class="small muted">
        <code>{defect.id}</code>. {describeRanges(defect)}. Upstream: <Upstream defect={defect} />.
      </p>
      <p>{defect.impact}</p>
      {!isPlanned && (
        <p>
          <b>Workaround:</b> {describeWorkaround(defect)}
        </p>
      )}
      {defect.ranges.length > 0 && (
        <Code text={versionGuard(defect.ranges)} what={`the version guard for ${defect.id}`} />
      )}
    </article>
  );
}

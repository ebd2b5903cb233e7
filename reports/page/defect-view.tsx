import type { VNode } from 'preact';
import { driverName } from '../../model/case/drivers.ts';
import { isAccepted } from '../../model/results/acceptance.ts';
import { type Defect, USES } from '../../model/results/defect.ts';
import { OUTSIDE_THE_SUITE } from '../../model/results/outside-cves.ts';
import { describeWorkaround } from '../../model/text/wording.ts';
import { usePage } from './context.ts';
import { versionGuard } from './guard.ts';
import { casesShowing, columnsOf, newestFirst, presenceOf } from './overview/columns.ts';
import { Timeline } from './overview/timeline.tsx';
import { Commits } from './parts/commits.tsx';
import { CaseLink, DefectCard, Upstream } from './parts/defect-card.tsx';
import { CveLink, StatesOfDefect } from './parts/defect-states.tsx';
import { Code, IdLink, Missing } from './parts/text.tsx';
import { idOfNamed, loneCves } from './report.ts';
import { linkTo } from './route.ts';
import { describeRanges, isUnfixed } from './words.ts';

export function DefectsView(): VNode {
  const { report } = usePage();
  const [defects, cves] = [newestFirst(report.defects), loneCves(report)];
  const groups: [string, Defect[]][] = [
    ['Unfixed', defects.filter(isUnfixed)],
    ['Fixed upstream', defects.filter((defect) => !isUnfixed(defect) && !isAccepted(defect.id))],
    ['Failures accepted with --defects', defects.filter(({ id }) => isAccepted(id))],
  ];
  return (
    <>
      <h1>Known defects</h1>
      {groups
        .filter(([, group]) => group.length > 0)
        .map(([title, group]) => (
          <section key={title}>
            <h2>
              {title} ({group.length})
            </h2>
            <div class="cards">
              {group.map((defect) => (
                <DefectCard key={defect.id} defect={defect} />
              ))}
            </div>
          </section>
        ))}
      {cves.length > 0 && (
        <section>
          <h2>CVEs with no defect on this list ({cves.length})</h2>
          <div class="cards">
            {cves.map((cve) => (
              <article key={cve} class="card">
                <h3>
                  <CveLink cve={cve} />
                </h3>
                <StatesOfDefect id={idOfNamed(report, cve) ?? cve} />
              </article>
            ))}
          </div>
        </section>
      )}
    </>
  );
}

function LoneCveView({ cve, id }: { cve: string; id: string }): VNode {
  return (
    <>
      <h1>{cve}</h1>
      <dl class="card facts">
        <dt>In this run</dt>
        <dd>
          <StatesOfDefect id={id} />
        </dd>
        <dt>Upstream</dt>
        <dd>
          <Upstream defect={{ links: [], cves: [cve] }} />
        </dd>
        <dt>What to do</dt>
        <dd>
          {OUTSIDE_THE_SUITE.find((each) => each.cve === cve)?.remedy ?? 'Run this version of the suite on the build.'}
        </dd>
      </dl>
    </>
  );
}

export function DefectView(): VNode {
  const { report, params } = usePage();
  const name = params.get('id') ?? '';
  const id = idOfNamed(report, name);
  if (id === undefined) return <Missing kind="defect" name={name} />;
  const defect = report.defects.find((each) => each.id === id);
  if (!defect) return <LoneCveView cve={name.toUpperCase()} id={id} />;
  const { workaround } = defect;
  const columns = columnsOf(report);
  const measured = columns.some(
    (column) => column.has.has(id) && (column.checked || presenceOf(defect, column) === 'seen'),
  );
  return (
    <>
      <header>
        <h1>{defect.title}</h1>
        <p class="lede">{defect.impact}</p>
      </header>
      <div class="card">
        <Timeline defects={[defect]} columns={columns} />
      </div>
      <dl class="card facts">
        <dt>Id</dt>
        <dd>
          <code>{defect.id}</code>
        </dd>
        {!isAccepted(id) && (
          <>
            <dt>In this run</dt>
            <dd>
              <StatesOfDefect id={id} />
            </dd>
          </>
        )}
        <dt>Releases</dt>
        <dd>{describeRanges(defect)}</dd>
        <dt>What libcurl does</dt>
        <dd>{defect.signature}</dd>
        <dt>Drivers</dt>
        <dd>{defect.drivers.map((driver) => driverName(driver)).join('; ') || 'Not known'}</dd>
        <dt>Shows with</dt>
        <dd>
          {defect.uses.map((use) => USES[use] ?? use).join(' + ') ||
            (isAccepted(defect.id) ? 'Not known' : 'Plain messages')}
          {defect.alsoUnder && (
            <p>
              Also under {defect.alsoUnder.drivers.join(' or ')}, with{' '}
              {defect.alsoUnder.uses.map((use) => USES[use] ?? use).join(' + ')}
            </p>
          )}
          {defect.alsoAfter && (
            <p>
              Also after <IdLink view="defect" id={defect.alsoAfter.defect} />, with{' '}
              {defect.alsoAfter.uses.map((use) => USES[use] ?? use).join(' + ') || 'nothing more'}
            </p>
          )}
        </dd>
        <dt>Upstream</dt>
        <dd>
          <Upstream defect={defect} />
        </dd>
        <dt>Commits</dt>
        <dd>
          <Commits defect={defect} />
        </dd>
        <dt>Witness case</dt>
        <dd>
          <CaseLink id={defect.witness} />{' '}
          {measured ? 'always shows it.' : 'showed it on builds from source, which were measured once.'}{' '}
          {report.builds.some((build) => casesShowing(defect, build) > 0) && (
            <a href={linkTo('grid', { defect: defect.id })}>All cases that showed it</a>
          )}
        </dd>
        <dt>Workaround</dt>
        <dd>
          {describeWorkaround(defect)}
          {workaround && (
            <p class="muted">
              {measured ? 'Proved by' : 'Followed by'} <CaseLink id={workaround.provedBy} />
            </p>
          )}
        </dd>
        <dt>Version guard</dt>
        <dd>{defect.ranges.length ? <Code text={versionGuard(defect.ranges)} what="the version guard" /> : 'None.'}</dd>
      </dl>
    </>
  );
}

import type { VNode } from 'preact';
import type { Defect } from '../../../model/results/defect.ts';
import { describeState, stateOf } from '../../../model/results/defect-state.ts';
import { hasReached } from '../../../model/results/release.ts';
import { VERDICTS } from '../../../model/results/results.ts';
import { counted } from '../../../model/text/printable.ts';
import { describeSelection } from '../../../model/text/wording.ts';
import { usePage } from '../context.ts';
import { DefectCard } from '../parts/defect-card.tsx';
import { CvesOfBuild } from '../parts/defect-states.tsx';
import { Badge, GLYPHS } from '../parts/marks.tsx';
import { IdLink, Missing } from '../parts/text.tsx';
import type { Build } from '../report.ts';
import { linkTo } from '../route.ts';
import { doubtsOf, releaseStatusOf, touching } from './advice.ts';
import { NoSecurityVerdict } from './chooser.tsx';
import { type Column, casesShowing, newestFirst, presenceOf } from './columns.ts';
import { isBlank } from './needs.ts';
import { planFor } from './plan.ts';
import { PlanCard } from './plan-card.tsx';
import { verdictOn } from './release-verdict.ts';
import { ReleaseSwitch, Ticks, Unknown, useAsking } from './ticks.tsx';
import { SIGNS } from './timeline.tsx';

function workaroundOn({ id, workaround }: Defect, { name, version, remedied }: Column): string {
  if (!workaround) return 'None.';
  if (remedied.has(id)) return workaround.text;
  const isTooOld = !hasReached(version, workaround.from ?? '0.0');
  return `None on ${name}: ${isTooOld ? `the known one needs ${workaround.from}` : `${workaround.provedBy}, the case that proves it on other releases, does not prove it here`}.`;
}

/** For a defect that no case showed. */
function evidenceFor(defect: Defect, column: Column): string {
  const presence = presenceOf(defect, column);
  if (column.build && presence !== 'fixed') return describeState(stateOf(column.build, defect.id));
  return presence === 'absent' ? '' : SIGNS[presence][1];
}

function Cves({ build }: { build?: Build }): VNode | null {
  if (!build?.defectStates) return null;
  return (
    <section class="card cves">
      <h2>Its CVEs</h2>
      <CvesOfBuild build={build} />
    </section>
  );
}

interface ListProps {
  title: string;
  defects: Defect[];
  column: Column;
  hasWorkarounds?: boolean;
}

function DefectList({ title, defects, column, hasWorkarounds }: ListProps): VNode | null {
  if (defects.length === 0) return null;
  return (
    <section class="card">
      <h2>
        {title} ({defects.length})
      </h2>
      <ul class="defect-list">
        {defects.map((defect) => {
          const cases = casesShowing(defect, column.build);
          return (
            <li key={defect.id}>
              <IdLink view="defect" id={defect.id} /> {defect.title}.{' '}
              <span class="small muted">
                {cases > 0 ? (
                  <a href={linkTo('grid', { defect: defect.id, library: column.build?.key })}>
                    seen in {counted(cases, 'case')}
                  </a>
                ) : (
                  evidenceFor(defect, column)
                )}
              </span>
              {hasWorkarounds && <p class="small muted">Workaround: {workaroundOn(defect, column)}</p>}
            </li>
          );
        })}
      </ul>
    </section>
  );
}

/** What this run says of it. */
function Evidence({ column: { build, checked } }: { column: Column }): VNode {
  const { cases, selectedFrom = 0 } = usePage().report;
  if (!build) {
    return (
      <p>
        It did not run here.{' '}
        {checked
          ? 'The defect list was checked against it.'
          : "The defect list was checked once against a build from curl's source, since there is none to fetch."}
      </p>
    );
  }
  return (
    <p class="row">
      {describeSelection(build.judged, Math.max(cases.length, selectedFrom))} ran:
      {VERDICTS.filter((verdict) => build.tally[verdict]).map((verdict) => (
        <a key={verdict} class="plain" href={linkTo('grid', { verdict, library: build.key })}>
          <Badge verdict={verdict} amount={build.tally[verdict]} />
        </a>
      ))}
    </p>
  );
}

export function ReleaseView(): VNode {
  const { report, params } = usePage();
  const asking = useAsking();
  const { needs, columns } = asking;
  const id = params.get('id');
  const column = columns.find(({ name }) => name === id) ?? columns.find(({ build }) => build?.key === id);
  const unsupported = report.libraries.find(({ name, protocols }) => name === id && protocols.length === 0);
  if (!column) {
    if (!unsupported) return <Missing kind="release or build" name={id} />;
    return (
      <>
        <h1>{id} has no WebSocket support</h1>
        <Cves build={unsupported} />
      </>
    );
  }
  const defects = newestFirst(report.defects);
  const asked = !isBlank(needs) && needs.unknown.length === 0;
  const status = releaseStatusOf(column, asked ? touching(defects, needs) : [], needs);
  const unknown = defects.filter((defect) => presenceOf(defect, column) === 'unknown');
  const doubts = [
    ...doubtsOf(report, needs),
    ...(status.isUntested ? ['This run could not check all that you use on this build, so it may have more.'] : []),
  ];
  const plan = status.defects.length > 0 ? planFor(needs, column, report) : undefined;
  const { tone, text } = verdictOn(status, { asked, sure: doubts.length === 0, plan });
  const others = defects.filter(
    (defect) => column.has.has(defect.id) && !status.defects.some(({ id }) => id === defect.id),
  );
  const remarks = [
    ...(unsupported ? ['The build of it in this run has no WebSocket support.'] : []),
    ...(asked ? [] : ['Tick what you use to see which of them affect you.']),
    ...doubts,
    ...(column.build?.notes ?? []),
  ];
  return (
    <div class="overview">
      <section class={`card status ${tone}`}>
        <h1 aria-live="polite">
          <span class="disc" aria-hidden="true">
            {GLYPHS[tone]}
          </span>
          {text}
        </h1>
        <Evidence column={column} />
        {remarks.length > 0 && (
          <ul>
            {remarks.map((remark) => (
              <li key={remark}>{remark}</li>
            ))}
          </ul>
        )}
      </section>
      <Cves build={column.build ?? unsupported} />
      <section class="card chooser">
        <ReleaseSwitch columns={columns} value={column.name} />
        <Ticks {...asking} />
        {needs.unknown.length > 0 && <Unknown needs={needs} />}
        <NoSecurityVerdict />
      </section>
      <div class="about">
        {plan && <PlanCard plan={plan} column={column} />}
        {status.defects.length > 0 && <h2>The defects that affect you ({status.defects.length})</h2>}
        <div class="cards">
          {status.defects.map((defect) => (
            <DefectCard key={defect.id} defect={defect} isPlanned />
          ))}
        </div>
        <DefectList
          title={asked ? 'Its other defects' : 'Its defects'}
          defects={others}
          column={column}
          hasWorkarounds={!asked}
        />
        <DefectList
          title="Fixed in this build"
          defects={defects.filter((defect) => presenceOf(defect, column) === 'fixed')}
          column={column}
        />
        <DefectList title="Not expected, and not ruled out" defects={unknown} column={column} />
      </div>
    </div>
  );
}

import './overview.css';
import type { VNode } from 'preact';
import { usePage } from '../context.ts';
import { DefectCard } from '../parts/defect-card.tsx';
import { CveCard } from '../parts/defect-states.tsx';
import { Code } from '../parts/text.tsx';
import { type Advice, advise, doubtsOf, guardOf, touching } from './advice.ts';
import { Chooser, describeSpans } from './chooser.tsx';
import { newestFirst } from './columns.ts';
import { isBlank, type Needs } from './needs.ts';
import { planFor } from './plan.ts';
import { PlanCard } from './plan-card.tsx';
import { Status } from './status.tsx';
import { useAsking } from './ticks.tsx';
import { Timeline } from './timeline.tsx';

/** `affected` is never false on a release that has one of the defects. Where all do, the guard has another name. */
function Guard({ advice: { left, spans, avoid } }: { advice: Advice }): VNode {
  const releases = describeSpans(spans);
  return (
    <div class="card guard">
      <p>
        {left.length === 0 ? (
          <>
            <strong>One version check covers them all.</strong> <code>affected</code> is true outside {releases}. Refuse
            those versions, or ask above about one of them, to see whether a plan works there.
          </>
        ) : (
          <>
            <strong>No version check is enough.</strong> Every measured release has a defect that affects you.{' '}
            <code>avoid</code> is true outside {releases}. Where it is false, you still have{' '}
            {left.map(({ id }) => id).join(', ')}.
          </>
        )}{' '}
        Such a check sees only the version number, not a distribution's backports.
      </p>
      <Code text={guardOf({ left, avoid })} what="the guard" />
    </div>
  );
}

function Deciding({ advice, needs }: { advice: Advice; needs: Needs }): VNode {
  const { report } = usePage();
  const { deciding, left, spans } = advice;
  const closest = left.length > 0 ? (spans.flat().findLast(({ build }) => build) ?? spans.flat().at(-1)) : undefined;
  const avoided = deciding.filter((defect) => !left.includes(defect));
  return (
    <section class="deciding">
      <h2>The defects behind this answer</h2>
      {spans.length > 0 && <Guard advice={advice} />}
      {closest && <PlanCard plan={planFor(needs, closest, report)} column={closest} />}
      <div class="cards">
        {[...left, ...avoided].map((defect) => (
          <DefectCard key={defect.id} defect={defect} isPlanned />
        ))}
      </div>
    </section>
  );
}

export function Overview(): VNode {
  const { report } = usePage();
  const asking = useAsking();
  const { needs, columns } = asking;
  const defects = newestFirst(report.defects);
  const advice = advise(touching(defects, needs), columns, needs);
  const isAnswered = needs.unknown.length === 0;
  const isSure = !isBlank(needs) && doubtsOf(report, needs).length === 0;
  // Whoever tests one build asks about that build first.
  const isAlone = report.libraries.length === 1;
  return (
    <div class="overview">
      <Status />
      {isAlone && <CveCard />}
      <Chooser asking={asking} advice={advice} />
      <section class={`card history${isSure ? '' : ' unsure'}`}>
        <h2>Which defects does each release have?</h2>
        <Timeline defects={defects} columns={columns} advice={isAnswered ? advice : undefined} />
      </section>
      {!isAlone && <CveCard />}
      {isAnswered && advice.deciding.length > 0 && <Deciding advice={advice} needs={needs} />}
    </div>
  );
}

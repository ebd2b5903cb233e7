import type { VNode } from 'preact';
import type { Change, Comparison, Side } from '../../compare/diff.ts';
import { kindsOf } from '../../compare/kinds.ts';
import { counted } from '../../model/text/printable.ts';
import { usePage } from './context.ts';
import { Headline } from './overview/status.tsx';
import { Badge } from './parts/marks.tsx';
import { Details, More, useOpenings } from './parts/opening.tsx';
import { IdLinks, Linked, Missing } from './parts/text.tsx';
import type { Build } from './report.ts';
import { linkTo } from './route.ts';
import { number } from './words.ts';

const FAILING_AT_FIRST = 24;

function CaseList({ ids, library }: { ids: string[]; library?: Build }): VNode {
  return (
    <ul class="ids">
      {ids.map((id) => (
        <li key={id}>
          <IdLinks view="case" ids={[id]} library={library?.key} />
        </li>
      ))}
    </ul>
  );
}

function Kind({ alike, name, library }: { alike: [Change, ...Change[]]; name: string; library?: Build }): VNode {
  const [{ id, before, after, what }, ...others] = alike;
  const list = useOpenings()(name);
  return (
    <li>
      <div>
        <p>
          <IdLinks view="case" ids={[id]} library={library?.key} />
        </p>
        {others.length > 0 && <More what={`${counted(others.length, 'more case')} alike`} {...list} />}
      </div>
      <span>
        <Badge verdict={before} /> → <Badge verdict={after} />
      </span>
      <div>
        {what.map((sentence) => (
          <p key={sentence}>
            <Linked sentence={sentence} />
          </p>
        ))}
      </div>
      {list.open && <CaseList ids={others.map((other) => other.id)} library={library} />}
    </li>
  );
}

function Changes(props: { title: string; name: string; changes: Change[]; library?: Build }): VNode | null {
  const { title, name, changes, library } = props;
  const kinds = kindsOf(changes);
  if (changes.length === 0) return null;
  return (
    <>
      <h3>
        {title} ({number(changes.length)}
        {kinds.length < changes.length && `, of ${counted(kinds.length, 'kind')}`})
      </h3>
      <ul class="changes">
        {kinds.map((alike, at) => (
          <Kind key={alike[0].id} alike={alike} name={`${name}-${at + 1}`} library={library} />
        ))}
      </ul>
    </>
  );
}

/** The failures of a library that the baseline says nothing of. */
function Uncompared({ library }: { library?: Build }): VNode | null {
  const { report } = usePage();
  const list = useOpenings()(`failing-${library?.index}`);
  if (!library) return null;
  const ids = report.diff?.uncomparedFailures.find(({ index }) => index === library.index)?.ids ?? [];
  if (ids.length === 0) return null;
  return (
    <>
      <h3>
        Failing on {library.name}, with nothing to compare against ({number(ids.length)})
      </h3>
      <CaseList ids={list.open ? ids : ids.slice(0, FAILING_AT_FIRST)} library={library} />
      {ids.length > FAILING_AT_FIRST && <More what={counted(ids.length - FAILING_AT_FIRST, 'more case')} {...list} />}
    </>
  );
}

function Pair({ comparison }: { comparison: Comparison }): VNode {
  const { before, after, sameBinary, lost, worse, better, changed, unchanged, onlyBefore, onlyAfter } = comparison;
  const library = usePage().report.libraries.find(({ index }) => index === after.index);
  return (
    <section class="card">
      <h2>
        {before.label} → {after.label}
      </h2>
      <p class="row">
        <span class={`badge ${worse.length ? 'fail' : 'skip'}`}>{number(worse.length)} worse</span>
        <span class={`badge ${better.length ? 'pass' : 'skip'}`}>{number(better.length)} better</span>
        <span class="badge skip">{number(changed.length)} changed</span>
        <span class="badge skip">{number(unchanged)} unchanged</span>
      </p>
      {sameBinary && <p class="note">Both sides are the same binary.</p>}
      {lost.length > 0 && <p class="note fail">✕ Lost support for {lost.join(' and ')}.</p>}
      <Changes title="Worse" name={`worse-${after.index}`} changes={worse} library={library} />
      <Uncompared library={library} />
      <Changes title="Better" name={`better-${after.index}`} changes={better} library={library} />
      <Changes
        title="Changed, neither worse nor better"
        name={`changed-${after.index}`}
        changes={changed}
        library={library}
      />
      {onlyBefore.length > 0 && (
        <Details name={`gone-${after.index}`} summary={`${counted(onlyBefore.length, 'case')} only in the baseline`}>
          <pre>{onlyBefore.join('\n')}</pre>
        </Details>
      )}
      {onlyAfter.length > 0 && (
        <p>
          <a href={linkTo('grid', { change: 'uncompared', library: library?.key })}>
            {counted(onlyAfter.length, 'case')} only in this run
          </a>
        </p>
      )}
    </section>
  );
}

function Unpaired({ sides, where }: { sides: Side[]; where: string }): VNode | null {
  if (sides.length === 0) return null;
  return (
    <p class="note">
      Only in {where}, so not compared: {sides.map(({ label }) => label).join(', ')}.
    </p>
  );
}

export function ChangesView(): VNode {
  const { diff, libraries } = usePage().report;
  if (!diff) return <Missing kind="baseline, and so no view" name="changes" />;
  const harm = ({ worse, lost }: Comparison): number => Number(worse.length + lost.length > 0);
  return (
    <>
      <Headline />
      <Unpaired sides={diff.onlyBefore} where="the baseline" />
      <Unpaired sides={diff.onlyAfter} where="this run" />
      {diff.onlyAfter.map((side) => (
        <Uncompared key={side.index} library={libraries.find(({ index }) => index === side.index)} />
      ))}
      {diff.comparisons
        .toSorted((a, b) => harm(b) - harm(a))
        .map((comparison) => (
          <Pair key={comparison.after.index} comparison={comparison} />
        ))}
    </>
  );
}

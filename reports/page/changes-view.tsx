import type { VNode } from 'preact';
import type { Change, Comparison, Side } from '../../compare/diff.ts';
import { counted } from '../../model/printable.ts';
import { usePage } from './context.ts';
import { Headline } from './overview/status.tsx';
import { Badge } from './parts/marks.tsx';
import { Missing } from './parts/text.tsx';
import { linkTo } from './route.ts';
import { number } from './words.ts';

const ROWS_AT_FIRST = 25;

function Changes(props: { title: string; name: string; changes: Change[]; library?: string }): VNode | null {
  const { title, name, changes, library } = props;
  const { params, update } = usePage();
  const shown = params.getAll('all').includes(name) ? changes : changes.slice(0, ROWS_AT_FIRST);
  if (changes.length === 0) return null;
  return (
    <>
      <h3>
        {title} ({number(changes.length)})
      </h3>
      <ul class="changes">
        {shown.map(({ id, before, after, what }) => (
          <li key={id}>
            <a class="id" href={linkTo('case', { id, a: library })}>
              {id}
            </a>
            <span>
              <Badge verdict={before} /> → <Badge verdict={after} />
            </span>
            <div>
              {what.map((sentence) => (
                <p key={sentence}>{sentence}</p>
              ))}
            </div>
          </li>
        ))}
      </ul>
      {shown.length < changes.length && (
        <button type="button" onClick={() => update({ all: [...params.getAll('all'), name] })}>
          Show all {number(changes.length)}
        </button>
      )}
    </>
  );
}

function OneSided({ ids, where }: { ids: string[]; where: string }): VNode | null {
  if (ids.length === 0) return null;
  return (
    <details>
      <summary>
        {counted(ids.length, 'case')} only in {where}
      </summary>
      <pre>{ids.join('\n')}</pre>
    </details>
  );
}

function Pair({ comparison }: { comparison: Comparison }): VNode {
  const { before, after, sameBinary, lost, worse, better, changed, unchanged } = comparison;
  const library = usePage().report.libraries.find(({ index }) => index === after.index)?.key;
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
      <Changes title="Better" name={`better-${after.index}`} changes={better} library={library} />
      <Changes
        title="Changed, neither worse nor better"
        name={`changed-${after.index}`}
        changes={changed}
        library={library}
      />
      <OneSided ids={comparison.onlyBefore} where="the baseline" />
      <OneSided ids={comparison.onlyAfter} where="this run" />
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
  const { diff } = usePage().report;
  if (!diff) return <Missing kind="baseline, and so no view" name="changes" />;
  const harm = ({ worse, lost }: Comparison): number => Number(worse.length + lost.length > 0);
  return (
    <>
      <Headline />
      <Unpaired sides={diff.onlyBefore} where="the baseline" />
      <Unpaired sides={diff.onlyAfter} where="this run" />
      {diff.comparisons
        .toSorted((a, b) => harm(b) - harm(a))
        .map((comparison) => (
          <Pair key={comparison.after.index} comparison={comparison} />
        ))}
    </>
  );
}

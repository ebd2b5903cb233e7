import type { VNode } from 'preact';
import { counted } from '../../../model/text/printable.ts';
import { someOf } from '../../../model/text/wording.ts';
import { usePage } from '../context.ts';
import { ReleaseLink } from '../parts/text.tsx';
import { linkTo } from '../route.ts';
import { isUnfixed } from '../words.ts';
import { type Advice, doubtsOf, type ReleaseStatus } from './advice.ts';
import { type Column, isMeasured } from './columns.ts';
import { isBlank, type Needs } from './needs.ts';
import { type Asking, ReleasePicker, Ticks, Unknown } from './ticks.tsx';

export function describeSpans(spans: Column[][]): string {
  return spans.map((span) => [...new Set([span[0]?.name, span.at(-1)?.name])].join(' to ')).join(', ');
}

export function describeStanding({ defects, failing, isUntested }: ReleaseStatus): string {
  const has = `${defects.length ? counted(defects.length, 'known defect') : 'no known defect'} for you${isUntested ? ', though this run could not check them all' : ''}`;
  if (!failing) return has;
  return `failures that its release should not have${defects.length ? `, and ${has}` : ''}`;
}

function Answer({ advice, needs }: { advice: Advice; needs: Needs }): VNode {
  const blank = isBlank(needs);
  const { deciding, statuses, spans, left, newer } = advice;
  const doubts = doubtsOf(usePage().report, needs);
  const releases = describeSpans(spans);
  const free = spans.length > 0 && left.length === 0;
  const builds = statuses.filter(({ column }) => !column.isRelease);
  const worse = newer.at(-1);
  const unmeasured = spans.flat().filter((column) => !isMeasured(column));
  const [tone, answer] = blank
    ? ['skip', 'Tick what you use']
    : !free
      ? ['known', '▲ No measured release is clean']
      : doubts.length > 0
        ? ['skip', `? Perhaps ${releases}`]
        : ['pass', `✓ ${releases}`];
  return (
    <div class={`answer ${tone}`} role="status">
      <strong>{answer}</strong>
      {free && blank && <p>With nothing but plain messages, no known defect affects {releases}.</p>}
      {free && !blank && (
        <p>
          {deciding.length
            ? `${doubts.length > 0 ? 'By the defect list, free' : 'Free'} of every known defect that would affect you (▸).`
            : 'No known defect affects what you ticked.'}
        </p>
      )}
      {doubts.map((doubt) => (
        <p key={doubt}>{doubt}</p>
      ))}
      {left.length > 0 && (
        <>
          <p>
            Closest: <b>{releases}</b>, with only
          </p>
          <ul>
            {left.map((defect) => (
              <li key={defect.id}>
                <a href={linkTo('defect', { id: defect.id })}>{defect.title}</a>
                {isUnfixed(defect) && ' (unfixed)'}
              </li>
            ))}
          </ul>
        </>
      )}
      {worse && (
        <p>
          <b>Newer is not better:</b> <ReleaseLink name={worse.column.name} /> has {describeStanding(worse)}.
        </p>
      )}
      {unmeasured.length > 0 && (
        <p>
          Measured only once, on a build from source:{' '}
          {someOf(
            unmeasured.map(({ name }) => name),
            4,
          )}
          .
        </p>
      )}
      {builds.map((status) => (
        <p key={status.column.name}>
          <ReleaseLink name={status.column.name} /> has {describeStanding(status)}.
        </p>
      ))}
    </div>
  );
}

/** The answer stands below the boxes, so that none of them moves under the pointer as it grows. */
export function Chooser({ asking, advice }: { asking: Asking; advice: Advice }): VNode {
  const { needs, columns } = asking;
  return (
    <section class="card chooser wide">
      <h2>Which releases work for me?</h2>
      <Ticks {...asking} />
      <div class="outcome-row">
        {needs.unknown.length > 0 ? <Unknown needs={needs} /> : <Answer advice={advice} needs={needs} />}
        <ReleasePicker columns={columns} />
      </div>
      <NoSecurityVerdict />
    </section>
  );
}

export function NoSecurityVerdict(): VNode {
  return (
    <p class="small muted">
      A defect counts here even where the docs had not yet promised otherwise.{' '}
      <b>This does not say whether a release is secure:</b> see{' '}
      <a href="https://curl.se/docs/vulnerabilities.html">curl's advisories</a>.
    </p>
  );
}

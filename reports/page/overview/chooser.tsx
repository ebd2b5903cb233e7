import type { VNode } from 'preact';
import { USES } from '../../../model/defect.ts';
import { counted } from '../../../model/printable.ts';
import { someOf } from '../../../model/wording.ts';
import { usePage } from '../context.ts';
import { linkTo, toggled } from '../route.ts';
import { DRIVER_LABELS, isUnfixed } from '../words.ts';
import type { Advice, Needs, Standing } from './advice.ts';
import { type Column, isMeasured } from './columns.ts';

export function describeSpans(spans: Column[][]): string {
  return spans.map((span) => [...new Set([span[0]?.name, span.at(-1)?.name])].join(' to ')).join(', ');
}

export function describeStanding({ defects, failing }: Standing): string {
  const has = `${defects.length ? counted(defects.length, 'known defect') : 'no known defect'} for you`;
  return failing ? `new failures, and ${has}` : has;
}

function Answer({ advice: { deciding, standings, spans, left, newer } }: { advice: Advice }): VNode {
  const releases = describeSpans(spans);
  const free = spans.length > 0 && left.length === 0;
  const builds = standings.filter(({ column }) => !column.isRelease);
  const worse = newer.at(-1);
  const unmeasured = spans.flat().filter((column) => !isMeasured(column));
  return (
    <div class={`answer ${free ? 'pass' : 'known'}`} role="status">
      <strong>{free ? `✓ ${releases}` : '▲ No measured release is clean'}</strong>
      {free && (
        <p>
          {deciding.length
            ? 'Free of every defect that would touch you (▸).'
            : 'No known defect touches what you ticked.'}
        </p>
      )}
      {left.length > 0 && (
        <>
          <p>
            Closest: <b>{releases}</b>, with only
          </p>
          <ul>
            {left.map((defect) => (
              <li key={defect.id}>
                <a href={linkTo('defect', { id: defect.id })}>{defect.title}</a> ({isUnfixed(defect) && 'unfixed, '}
                {defect.workaround ? 'has a workaround' : 'no workaround'})
              </li>
            ))}
          </ul>
        </>
      )}
      {worse && (
        <p>
          <b>Newer is not better:</b> {worse.column.name} has {describeStanding(worse)}.
        </p>
      )}
      {unmeasured.length > 0 && (
        <p>
          Unmeasured among them:{' '}
          {someOf(
            unmeasured.map(({ name }) => name),
            4,
          )}
          .
        </p>
      )}
      {builds.map((standing) => (
        <p key={standing.column.name}>
          <b>{standing.column.name}</b> has {describeStanding(standing)}.
        </p>
      ))}
    </div>
  );
}

function Ticks(props: { legend: string; param: string; labels: Record<string, string>; ticked: string[] }): VNode {
  const { update } = usePage();
  return (
    <fieldset class={`ticks ${props.param}`}>
      <legend>{props.legend}</legend>
      {Object.entries(props.labels).map(([name, label]) => (
        <label key={name}>
          <input
            type="checkbox"
            checked={props.ticked.includes(name)}
            onChange={() => update({ [props.param]: toggled(props.ticked, name) })}
          />
          {label}
        </label>
      ))}
    </fieldset>
  );
}

/** The answer stands below the boxes, so that none of them moves under the pointer as it grows. */
export function Chooser({ needs, advice }: { needs: Needs; advice: Advice }): VNode {
  return (
    <section class="card chooser">
      <h2>Which releases work for me?</h2>
      <Ticks legend="Besides plain messages, I use or meet" param="use" labels={USES} ticked={needs.uses} />
      <Ticks legend="I receive with (none ticked: any)" param="driver" labels={DRIVER_LABELS} ticked={needs.drivers} />
      <Answer advice={advice} />
      <p class="small muted">
        A defect counts here even where the docs had not yet promised otherwise. <b>This is no security verdict:</b> see{' '}
        <a href="https://curl.se/docs/vulnerabilities.html">curl's advisories</a>.
      </p>
    </section>
  );
}

import { sectionsOf } from './groups.ts';
import './timeline.css';
import type { VNode } from 'preact';
import type { Defect } from '../../../model/results/defect.ts';
import { counted } from '../../../model/text/printable.ts';
import { usePage } from '../context.ts';
import { Matrix } from '../parts/matrix.tsx';
import { linkTo } from '../route.ts';
import { isUnfixed } from '../words.ts';
import type { Advice, ReleaseStatus } from './advice.ts';
import { describeStanding } from './chooser.tsx';
import { type Column, casesShowing, isMeasured, type Presence, presenceOf } from './columns.ts';

export const SIGNS: Record<Exclude<Presence, 'absent'>, [glyph: string, meaning: string]> = {
  seen: ['●', 'seen in this run'],
  listed: ['○', 'on the defect list; the release did not run here'],
  unproved: ['◌', 'on the defect list; this run cannot tell'],
  unknown: ['·', 'not expected; this run cannot tell'],
  inferred: ['?', 'on the defect list; the release was measured once, built from source'],
  fixed: ['✓', 'fixed in this build'],
};

function columnClass(column: Column): string {
  if (column.build) return 'ran';
  return column.checked ? 'checked' : 'unmeasured';
}

function DefectRow({ defect, columns, marked }: { defect: Defect; columns: Column[]; marked: boolean }): VNode {
  const has = columns.map((column) => column.has.has(defect.id));
  return (
    <tr class={marked ? 'marked' : undefined}>
      <th scope="row">
        {marked && (
          <span class="pointer" role="img" aria-label="affects you:">
            ▸
          </span>
        )}
        <a href={linkTo('defect', { id: defect.id })}>{defect.title}</a>
        {isUnfixed(defect) && <span class="tag fail">unfixed</span>}
      </th>
      {columns.map((column, at) => {
        const presence = presenceOf(defect, column);
        if (presence === 'absent') return <td key={column.name} class={columnClass(column)} />;
        const [glyph, meaning] = SIGNS[presence];
        const cases = casesShowing(defect, column.build);
        const says = `${column.name}: ${meaning}${cases ? `, in ${counted(cases, 'case')}` : ''}`;
        const ends = `${has[at - 1] ? '' : ' first'}${has[at + 1] ? '' : ' last'}`;
        const look = { class: `span ${presence}${ends}`, title: says };
        const href = linkTo('grid', { defect: defect.id, library: column.build?.key });
        return (
          <td key={column.name} class={columnClass(column)}>
            {cases ? (
              <a {...look} aria-label={says} href={href} tabIndex={-1}>
                {glyph}
              </a>
            ) : (
              <span {...look} aria-label={says} role="img">
                {glyph}
              </span>
            )}
          </td>
        );
      })}
    </tr>
  );
}

function StatusCell({ status }: { status: ReleaseStatus }): VNode {
  const { column, defects, failing, isUntested } = status;
  const measured = isMeasured(column);
  const says = `${column.name}: ${describeStanding(status)}${measured ? '' : ' (measured once)'}`;
  const clean = isUntested ? ['skip', '?'] : ['pass', '✓'];
  const [kind, sign] = failing ? ['fail', '✕'] : defects.length ? ['known', defects.length] : clean;
  return (
    <td class={columnClass(column)}>
      <span class={`release-status ${measured ? kind : 'skip'}`} role="img" aria-label={says} title={says}>
        {measured || defects.length ? sign : '?'}
      </span>
    </td>
  );
}

export function Timeline(props: { defects: Defect[]; columns: Column[]; advice?: Advice }): VNode {
  const { defects, columns, advice } = props;
  const { ticks } = usePage();
  const touches = ({ id }: Defect): boolean => advice?.deciding.some((each) => each.id === id) ?? false;
  const newestWith = (presences: Presence[]): number =>
    columns.findLastIndex((column) => defects.some((defect) => presences.includes(presenceOf(defect, column))));
  const seen = newestWith(['seen']);
  return (
    <>
      <Matrix
        label="Defects by release"
        kind="timeline"
        opensAt={seen < 0 ? newestWith(['listed', 'inferred', 'unproved']) : seen}
      >
        <thead>
          <tr>
            <th scope="col">
              Releases in <b>bold</b> ran here; those in <i>italics</i> have no build to fetch, and were measured once
              on a build from curl's source. Each leads to its own view
            </th>
            {columns.map((column) => (
              <th key={column.name} scope="col" class={columnClass(column)} title={column.name}>
                <a href={linkTo('release', { id: column.name, ...ticks })} tabIndex={-1}>
                  <span>{column.name}</span>
                </a>
              </th>
            ))}
          </tr>
        </thead>
        {sectionsOf(defects, touches).map(([name, some]) => (
          <tbody key={name}>
            {name && (
              <tr class="section">
                <th scope="rowgroup">
                  {name} <span class="muted">({some.length})</span>
                </th>
                <td colSpan={columns.length} />
              </tr>
            )}
            {!name && advice && (
              <tr class="statuses">
                <th scope="row">Defects that affect you (▸)</th>
                {advice.statuses.map((status) => (
                  <StatusCell key={status.column.name} status={status} />
                ))}
              </tr>
            )}
            {some.map((defect) => (
              <DefectRow key={defect.id} defect={defect} columns={columns} marked={!name} />
            ))}
          </tbody>
        ))}
      </Matrix>
      <ul class="legend" aria-label="Signs">
        {Object.entries(SIGNS).map(([presence, [glyph, meaning]]) => (
          <li key={presence}>
            <span class={`span first last ${presence}`}>{glyph}</span> {meaning}
          </li>
        ))}
      </ul>
    </>
  );
}

import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { type Use, withImplied } from '../../../model/results/defect.ts';
import { usePage } from '../context.ts';
import { Select } from '../parts/select.tsx';
import { linkTo, toggled } from '../route.ts';
import { type Column, columnsOf } from './columns.ts';
import { groupedUses } from './groups.ts';
import { type Choices, choicesOf, isHarmless, needsOf, ticksNotRun } from './needs.ts';

export interface Asking {
  choices: Choices;
  needs: ReturnType<typeof needsOf>;
  columns: Column[];
}

/** What both views that give advice start from. */
export function useAsking(): Asking {
  const { report, params } = usePage();
  const [choices, columns] = useMemo(() => [choicesOf(report), columnsOf(report)] as const, [report]);
  return { choices, needs: needsOf(params, choices), columns };
}

interface GroupProps<T> {
  legend: string;
  param: string;
  labels: Map<T, string>;
  ticked: T[];
  remark?(value: T): string | false;
}

function Group<T extends string>({ legend, param, labels, ticked, remark }: GroupProps<T>): VNode {
  const { update } = usePage();
  return (
    <fieldset class={`ticks ${param}`}>
      <legend>{legend}</legend>
      {[...labels].map(([name, label]) => (
        <label key={name}>
          <input
            type="checkbox"
            checked={ticked.includes(name)}
            onChange={() => update({ [param]: toggled(ticked, name) })}
          />
          <span>{label}</span>
          {remark?.(name) && <small>{remark(name)}</small>}
        </label>
      ))}
    </fieldset>
  );
}

export function Ticks({ choices, needs }: Asking): VNode {
  const { defects, builds } = usePage().report;
  const notRun = ticksNotRun(builds, { uses: [...choices.use.keys()], drivers: [] });
  const isSafe = (use: Use): boolean => isHarmless(use, defects) && !notRun.includes(use);
  const implied = withImplied(needs.uses).filter((use) => !needs.uses.includes(use));
  const remark = (use: Use): string | false => (implied.includes(use) ? 'implied' : isSafe(use) && 'safe*');
  return (
    <>
      <p class="small muted">
        Tick what you use or meet besides plain messages.
        {[...choices.use.keys()].some(isSafe) && ' A box marked * involves no known defect in any release.'}
      </p>
      <div class="tick-groups">
        {groupedUses(choices.use).map(([legend, labels]) => (
          <Group key={legend} legend={legend} param="use" labels={labels} ticked={needs.uses} remark={remark} />
        ))}
        <Group
          legend="I receive with (none ticked: any)"
          param="driver"
          labels={choices.driver}
          ticked={needs.drivers}
        />
      </div>
    </>
  );
}

/** A link that names what the report does not know gets no answer: to pass over it could make any release look safe. */
export function Unknown({ needs: { unknown, uses, drivers } }: Pick<Asking, 'needs'>): VNode {
  const { params } = usePage();
  const view = params.has('id') ? 'release' : 'overview';
  return (
    <div class="answer error" role="status">
      <strong>! No answer</strong>
      <p>
        This link asks for <code>{unknown.join(', ')}</code>, which this report does not know.{' '}
        <a href={linkTo(view, { use: uses, driver: drivers }, params)}>Leave that out</a>, and tick what you use.
      </p>
    </div>
  );
}

const releaseOptions = (columns: Column[]): [string, string][] =>
  columns.map(({ name }): [string, string] => [name, name]).reverse();

/** An arrow key changes a list's value, so only the link leaves the page. */
export function ReleasePicker({ columns }: { columns: Column[] }): VNode {
  const { params, ticks, update } = usePage();
  const id = params.get('about') ?? columns.at(-1)?.name ?? '';
  return (
    <div class="filters">
      <Select
        label="Ask about one release or build"
        value={id}
        options={releaseOptions(columns)}
        onChange={(about) => update({ about })}
      />
      <a href={linkTo('release', { id, ...ticks })}>Show {id}</a>
    </div>
  );
}

export function ReleaseSwitch({ columns, value }: { columns: Column[]; value: string }): VNode {
  const { ticks, update } = usePage();
  return (
    <div class="filters">
      <Select
        label="Release or build"
        value={value}
        options={releaseOptions(columns)}
        onChange={(id) => update({ id })}
      />
      <a href={linkTo('overview', ticks)}>Compare all of them</a>
    </div>
  );
}

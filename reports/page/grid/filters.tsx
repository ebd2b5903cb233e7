import type { VNode } from 'preact';
import { driverName } from '../../../model/case/drivers.ts';
import { VERDICTS } from '../../../model/results/results.ts';
import { usePage } from '../context.ts';
import { NOVELTIES } from '../novelty.ts';
import { Select } from '../parts/select.tsx';
import type { Filter } from './rows.ts';

type Options = [string, string][];

export function Filters({ filter }: { filter: Filter }): VNode {
  const { report, update } = usePage();
  const set = (name: keyof Filter, value: string): void => update({ [name]: value, toggle: undefined });
  const ids = (list: { id: string }[]): Options => list.map(({ id }) => [id, id]);
  const verdicts: Options = VERDICTS.map((verdict) => [verdict, verdict]);
  const selects: [keyof Filter, string, Options][] = [
    [
      'verdict',
      'Verdict',
      [
        ...verdicts,
        ['gated', 'fails the run'],
        ['advisory', 'with an advisory'],
        ['unjudged', 'partly unjudged'],
        ['unchecked', 'partly left open'],
      ],
    ],
    ['rule', 'Rule broken', ids(report.rules)],
    ['defect', 'Defect', ids(report.defects)],
    ['library', 'On library', report.builds.map(({ key, name }) => [key, name])],
    [
      'driver',
      'Driver',
      [...new Set(report.cases.map(({ driver }) => driver))].map((id) => [id, `${id}: ${driverName(id)}`]),
    ],
  ];
  if (report.diff || filter.change) selects.push(['change', 'Against the baseline', Object.entries(NOVELTIES)]);
  return (
    <search class="filters">
      <label class="field grow">
        <span>Search</span>
        <input
          type="search"
          placeholder="words, a defect, or a glob"
          value={filter.q}
          onInput={(event) => set('q', event.currentTarget.value)}
        />
      </label>
      {selects.map(([name, label, options]) => (
        <Select
          key={name}
          label={label}
          value={filter[name]}
          options={[['', 'any'], ...options]}
          onChange={(value) => set(name, value)}
        />
      ))}
      <label class="tick">
        <input
          type="checkbox"
          checked={Boolean(filter.differ)}
          onChange={() => set('differ', filter.differ ? '' : '1')}
        />
        Only where libraries differ
      </label>
    </search>
  );
}

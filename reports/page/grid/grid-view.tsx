import './grid.css';
import type { VNode } from 'preact';
import { counted } from '../../../model/text/printable.ts';
import { usePage } from '../context.ts';
import { VerdictLegend } from '../parts/marks.tsx';
import { BuildsHead, Matrix } from '../parts/matrix.tsx';
import { linkTo, toggled } from '../route.ts';
import { number } from '../words.ts';
import { CaseCell, GroupCell, WORSE } from './cells.tsx';
import { Filters } from './filters.tsx';
import { Named } from './named.tsx';
import {
  FILTERS,
  filterOf,
  type Match,
  mainColumn,
  matcherOf,
  matchingCases,
  type Row,
  soughtBy,
  treeOf,
} from './rows.ts';

/** Levels open by themselves as long as the table stays this short. */
const ROWS_AT_FIRST = 40;

/** With no more columns than this, a row has room to say what its script is about. */
const FEW_LIBRARIES = 8;

function GroupRow({ row, depth, open, matches }: { row: Row; depth: number; open: boolean; matches: Match }): VNode {
  const { report, params, update } = usePage();
  const toggle = toggled(params.getAll('toggle'), row.path);
  const about = depth ? report.cases[row.cases[0] ?? -1]?.about : undefined;
  return (
    <tr class={`depth-${depth}`}>
      <th scope="row" title={about}>
        <button type="button" aria-expanded={open} onClick={() => update({ toggle })}>
          <span aria-hidden="true">{open ? '▾' : '▸'}</span> {row.name} <small>{number(row.cases.length)}</small>
          {report.builds.length <= FEW_LIBRARIES && <small class="about">{about}</small>}
        </button>
      </th>
      {report.builds.map((build) => (
        <GroupCell key={build.key} row={row} build={build} matches={matches} />
      ))}
    </tr>
  );
}

function CaseRow({ row, depth, matches }: { row: Row; depth: number; matches: Match }): VNode {
  const { report, params } = usePage();
  const filter = filterOf(params);
  const at = row.cases[0] ?? -1;
  const matching = report.builds.filter((build) => matches(build, at));
  const chosen = matching.length < report.builds.length ? matching.at(-1)?.key : undefined;
  return (
    <tr class={`depth-${depth}`}>
      <th scope="row" title={report.cases[at]?.about}>
        <a href={linkTo('case', { id: row.path, a: filter.library || chosen, seek: soughtBy(report, filter) })}>
          {row.name}
        </a>
      </th>
      {report.builds.map((build) => (
        <CaseCell key={build.key} row={row} build={build} matches={matches} />
      ))}
    </tr>
  );
}

/** A lone topic or script is always open: there is nothing else to look at. */
function levelsOpen(rows: Row[], room: number): number {
  const below = rows.flatMap(({ children }) => children);
  const opens = below.length > 0 && (rows.length === 1 || rows.length + below.length <= room);
  return opens ? 1 + levelsOpen(below, room - rows.length) : 0;
}

export function GridView(): VNode {
  const { report, params } = usePage();
  const filter = filterOf(params);
  const matches = matcherOf(report, filter);
  const cases = matchingCases(report, filter, matches);
  const tree = treeOf(report, cases);
  const levels = levelsOpen(tree, ROWS_AT_FIRST);
  const toggles = new Set(params.getAll('toggle'));

  const draw = (rows: Row[], depth: number): VNode[] =>
    rows.flatMap((row) => {
      if (row.children.length === 0) return <CaseRow key={row.path} row={row} depth={depth} matches={matches} />;
      const open = depth < levels !== toggles.has(row.path);
      return [
        <GroupRow key={row.path} row={row} depth={depth} open={open} matches={matches} />,
        ...draw(open ? row.children : [], depth + 1),
      ];
    });

  return (
    <>
      <header>
        <h1>Cases</h1>
        <p class="lede">
          Open a topic to see its scripts and cases. A cell shows the worst verdict in its group and how many cases have
          it, and links to those cases. Where some got worse, it stands for those alone. Arrow keys move between cells.
        </p>
      </header>
      <div class="card">
        <Filters filter={filter} />
        <p class="muted" role="status">
          {number(cases.length)} of {counted(report.cases.length, 'case')}.{' '}
          {report.builds.length === 0 && 'No library of this run has WebSocket support.'}
          {FILTERS.some((name) => filter[name]) && <a href={linkTo('grid')}>Clear the filters</a>}
        </p>
        <Named search={`${filter.q} ${filter.defect}`} />
        {cases.length > 0 && (
          <Matrix label="Cases by library" kind="verdicts cases" opensAt={mainColumn(report, filter, cases, matches)}>
            <BuildsHead first="Topic, script and client" builds={report.builds} />
            <tbody>{draw(tree, 0)}</tbody>
          </Matrix>
        )}
        <VerdictLegend>
          <li>
            <span class="badge skip">·</span> not run, or not what the filters ask for
          </li>
          {report.diff && (
            <li>
              <span class="badge fail">{WORSE}</span> worse than in the baseline; a pale ✕ fails there too
            </li>
          )}
        </VerdictLegend>
      </div>
    </>
  );
}

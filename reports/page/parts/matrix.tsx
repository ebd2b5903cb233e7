import './matrix.css';
import type { ComponentChildren, VNode } from 'preact';
import { useCallback } from 'preact/hooks';
import type { Verdict } from '../../../model/results/results.ts';
import type { Build } from '../report.ts';
import { GLYPHS } from './marks.tsx';
import { Scroller } from './scroller.tsx';

/** In pixels: enough to see that the marks have ended. */
const MARGIN = 24;

const STEPS = new Map<string, [rows: number, cells: number]>([
  ['ArrowUp', [-1, 0]],
  ['ArrowDown', [1, 0]],
  ['ArrowLeft', [0, -1]],
  ['ArrowRight', [0, 1]],
]);

/** Tab stops once a row. The arrow keys reach the other cells, passing over those with nothing to open. */
function moveFocus(event: KeyboardEvent): void {
  const step = STEPS.get(event.key);
  const start = (event.target as Element).closest<HTMLTableCellElement>('td, th');
  const [row, table] = [start?.closest('tr'), start?.closest('table')];
  if (!step || !start || !row || !table || event.altKey || event.ctrlKey || event.metaKey) return;
  for (let n = 1; ; n++) {
    const cell = table.rows[row.rowIndex + n * step[0]]?.cells[start.cellIndex + n * step[1]];
    if (!cell) return;
    const control = cell.querySelector<HTMLElement>('a, button');
    if (!control) continue;
    event.preventDefault();
    control.focus();
    return;
  }
}

/** How far to scroll so that this column is the last in sight. */
function offsetOf(column: number, scroller: HTMLElement): number {
  const heading = [...scroller.querySelectorAll('thead th')].slice(1).at(column);
  const end = heading?.getBoundingClientRect().right ?? 0;
  return scroller.scrollLeft + end - scroller.getBoundingClientRect().right + MARGIN;
}

interface MatrixProps {
  label: string;
  kind: string;
  /** A narrow screen has room for a few releases. This is the index of the one that matters most, or -1 for the last. */
  opensAt: number;
  children: ComponentChildren;
}

export function Matrix({ label, kind, opensAt, children }: MatrixProps): VNode {
  const startAt = useCallback((scroller: HTMLElement) => offsetOf(opensAt, scroller), [opensAt]);
  return (
    <Scroller label={label} startAt={startAt}>
      <table class={`matrix ${kind}`} onKeyDown={moveFocus}>
        {children}
      </table>
    </Scroller>
  );
}

export function BuildsHead({ first, builds }: { first: string; builds: Build[] }): VNode {
  return (
    <thead>
      <tr>
        <th scope="col">{first}</th>
        {builds.map((build) => (
          <th key={build.key} scope="col" title={`${build.target}: ${build.versionString}`}>
            {build.version}
            {build.label && <small> {build.label}</small>}
          </th>
        ))}
      </tr>
    </thead>
  );
}

interface CellProps {
  verdict: Verdict;
  /** What the cell says, in words. */
  says: string;
  href?: string;
  /** In place of the verdict's own sign. */
  glyph?: string;
  /** More classes. */
  look?: string;
  children?: ComponentChildren;
}

export function VerdictCell({
  verdict,
  says,
  href,
  glyph = GLYPHS[verdict],
  look: more = '',
  children,
}: CellProps): VNode {
  const look = { class: `cell ${verdict} ${more}`, title: says };
  return (
    <td>
      {href ? (
        <a {...look} aria-label={says} href={href} tabIndex={-1}>
          {glyph}
          {children}
        </a>
      ) : (
        <span {...look} aria-label={says} role="img">
          {glyph}
        </span>
      )}
    </td>
  );
}

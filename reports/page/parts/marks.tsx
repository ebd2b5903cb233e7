import type { ComponentChildren, VNode } from 'preact';
import { VERDICTS, type Verdict } from '../../../model/results/results.ts';
import { number } from '../words.ts';

/** Each verdict has a shape of its own, so that colour is never the only sign. */
export const GLYPHS: Record<Verdict, string> = {
  pass: '✓',
  fail: '✕',
  known: '▲',
  unpromised: '△',
  skip: '–',
  error: '!',
};

const MEANINGS: Record<Verdict, string> = {
  pass: 'every rule holds',
  fail: 'wrong in a way that its release is not known for',
  known: 'a known defect',
  unpromised: 'a known defect, before the docs promised otherwise',
  skip: 'the library lacks the feature',
  error: 'could not be run',
};

export const WORST_FIRST: Verdict[] = ['fail', 'error', 'known', 'unpromised', 'pass', 'skip'];

export function Badge({ verdict, amount }: { verdict: Verdict; amount?: number }): VNode {
  return (
    <span class={`badge ${amount === 0 ? 'skip' : verdict}`}>
      <span aria-hidden="true">{GLYPHS[verdict]}</span> {amount !== undefined && `${number(amount)} `}
      {verdict}
    </span>
  );
}

export function VerdictLegend({ children }: { children?: ComponentChildren }): VNode {
  return (
    <ul class="legend" aria-label="Verdicts">
      {VERDICTS.map((verdict) => (
        <li key={verdict}>
          <Badge verdict={verdict} /> {MEANINGS[verdict]}
        </li>
      ))}
      {children}
    </ul>
  );
}

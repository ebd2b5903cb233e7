import type { VNode } from 'preact';
import type { Verdict } from '../../../model/results/results.ts';
import { isOldFailure, NOVELTIES, type Novelty } from '../novelty.ts';
import { Linked } from '../parts/text.tsx';
import type { Side } from './side.ts';

function describeNovelty(verdict: Verdict, novelty: Novelty): string {
  const standing = NOVELTIES[novelty.is] + (novelty.change ? `, where it was ${novelty.change.before}` : '');
  if (verdict !== 'fail' || novelty.is === 'uncompared') return `This result is ${standing}.`;
  return `${isOldFailure(verdict, novelty) ? 'An old' : 'A new'} failure, ${standing}.`;
}

/** How a result stands to the baseline and to the gates. */
export function Consequence({ side: { build, result } }: { side: Side }): VNode | null {
  const [novelty, blame] = [build.noveltyOf(result.id), build.blameOf(result.id)];
  if (!novelty && !blame?.gate) return null;
  return (
    <div class={`note novelty ${blame ? 'fail' : 'skip'}`}>
      <p>
        <b>{build.name}:</b> {novelty && describeNovelty(result.verdict, novelty)}
        {blame && ` It fails the run${blame.gate ? ` under ${blame.gate.join(' ')}` : ''}.`}
      </p>
      {novelty?.change?.what.map((sentence) => (
        <p key={sentence} class="small">
          <Linked sentence={sentence} />
        </p>
      ))}
    </div>
  );
}

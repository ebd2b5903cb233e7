import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { counted } from '../../../model/text/printable.ts';
import { GLYPHS } from '../parts/marks.tsx';
import { More } from '../parts/text.tsx';
import { eventCount, foldTurns, type Turn, toneOf } from './talk.ts';

const TURNS_AT_FIRST = 40;

export function TurnLine({ turn }: { turn: Turn }): VNode {
  const { who, what, below, folded } = turn;
  const tone = toneOf(turn);
  return (
    <li class={`turn by-${who} ${tone ?? ''}`} title={`${who} ${what}`}>
      {tone && `${GLYPHS[tone]} `}
      {!folded && <b>{who}</b>} {what}
      {below && <code class="head">{below.join('\n')}</code>}
    </li>
  );
}

/** Everything in order, the server on the left. It opens by itself where the two sides talk. */
export function Turns({ turns }: { turns: Turn[] }): VNode | null {
  const [all, setAll] = useState(false);
  if (turns.length === 0) return null;
  const lines = foldTurns(turns);
  const rest = eventCount(lines.slice(TURNS_AT_FIRST));
  return (
    <details open={turns.some(({ isTalk }) => isTalk)}>
      <summary>All {counted(turns.length, 'event')} in order</summary>
      <ol class="turns">
        {(all ? lines : lines.slice(0, TURNS_AT_FIRST)).map((turn, at) => (
          <TurnLine key={at} turn={turn} />
        ))}
      </ol>
      {rest > 0 && <More what={counted(rest, 'more event')} open={all} onToggle={() => setAll(!all)} />}
    </details>
  );
}

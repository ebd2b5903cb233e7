import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { counted } from '../../../model/printable.ts';
import { GLYPHS } from '../parts/marks.tsx';
import { More } from '../parts/text.tsx';
import type { Turn } from './talk.ts';

const TURNS_AT_FIRST = 40;

export function TurnLine({ turn: { who, what, findings } }: { turn: Turn }): VNode {
  const tone = findings.find(({ advisory }) => !advisory)?.tone;
  return (
    <li class={`turn by-${who} ${tone ?? ''}`} title={`${who} ${what}`}>
      {tone && `${GLYPHS[tone]} `}
      <b>{who}</b> {what}
    </li>
  );
}

/** Everything in order, the server on the left. It opens by itself where the two sides talk. */
export function Turns({ turns }: { turns: Turn[] }): VNode | null {
  const [all, setAll] = useState(false);
  if (turns.length === 0) return null;
  return (
    <details open={turns.some(({ isTalk }) => isTalk)}>
      <summary>All {counted(turns.length, 'event')} in order</summary>
      <ol class="turns">
        {(all ? turns : turns.slice(0, TURNS_AT_FIRST)).map((turn, at) => (
          <TurnLine key={at} turn={turn} />
        ))}
      </ol>
      {turns.length > TURNS_AT_FIRST && (
        <More what={counted(turns.length - TURNS_AT_FIRST, 'more event')} open={all} onToggle={() => setAll(!all)} />
      )}
    </details>
  );
}

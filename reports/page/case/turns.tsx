import type { VNode } from 'preact';
import { counted } from '../../../model/text/printable.ts';
import { GLYPHS } from '../parts/marks.tsx';
import { Details, More, useOpenings } from '../parts/opening.tsx';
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
export function Turns({ name, turns }: { name: string; turns: Turn[] }): VNode | null {
  const list = useOpenings()(`${name}-rest`);
  if (turns.length === 0) return null;
  const lines = foldTurns(turns);
  const rest = eventCount(lines.slice(TURNS_AT_FIRST));
  return (
    <Details
      name={name}
      atFirst={turns.some(({ isTalk }) => isTalk)}
      summary={`All ${counted(turns.length, 'event')} in order`}
    >
      <ol class="turns">
        {(list.open ? lines : lines.slice(0, TURNS_AT_FIRST)).map((turn, at) => (
          <TurnLine key={at} turn={turn} />
        ))}
      </ol>
      {rest > 0 && <More what={counted(rest, 'more event')} {...list} />}
    </Details>
  );
}

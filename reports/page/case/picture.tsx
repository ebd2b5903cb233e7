import type { Case } from '../../../model/case/case.ts';
import { faultyHeader } from '../../../model/case/handshake.ts';
import { describeHeardPayload } from '../../../model/text/describe-events.ts';
import { turnsOfKind } from './client-tables.tsx';
import { eventCount, foldTurns, mostTelling, type Turn, toneOf } from './talk.ts';
import './picture.css';
import { type ComponentChildren, Fragment, type VNode } from 'preact';
import { frameIndexAt, type PlacedFrame, type Wire } from '../../../model/case/wire.ts';
import { describeFlags, describeFrame, describeOpcode, describeRecord } from '../../../model/text/describe.ts';
import { counted } from '../../../model/text/printable.ts';
import { groupBy } from '../../../model/text/wording.ts';
import { GLYPHS } from '../parts/marks.tsx';
import { Scroller } from '../parts/scroller.tsx';
import { number } from '../words.ts';
import { nameOfMark } from './findings.tsx';
import { spacedHex } from './frame-header.tsx';
import type { PlacedChunk } from './layout.ts';
import { scaleOf } from './scale.ts';
import type { Side } from './side.ts';
import { TurnLine } from './turns.tsx';

/** In percent of the width. Thousands of cuts closer than this are drawn as fewer. */
const FINEST = 0.4;

/** Below this width a box has no room for words. */
const NARROW = 3;

/** More dashed lines than this would hide the frames. */
const MOST_CUT_LINES = 24;

/** Under one frame. The list of all events has the rest. */
const MOST_TURNS = 6;

const MOST_CLIENT_FRAMES = 8;

type Scale = ReturnType<typeof scaleOf>;

interface BoxProps {
  span: [left: number, right: number];
  kind: string;
  title?: string;
  children?: ComponentChildren;
}

function Box({ span: [left, right], kind, title, children }: BoxProps): VNode {
  return (
    <div class={`box ${kind}`} title={title} style={{ left: `${left}%`, width: `${right - left}%` }}>
      {right - left >= NARROW && <div>{children}</div>}
    </div>
  );
}

function Lane({ name, kind, children }: { name: string; kind: string; children: ComponentChildren }): VNode {
  return (
    <div class={`lane ${kind}`}>
      <span>{name}</span>
      <div>{children}</div>
    </div>
  );
}

/** A chunk that merges frames gets a box on each, and none on what it passes over. */
function ChunkBoxes({ placed, sound, x }: { placed: PlacedChunk; sound: boolean; x: Scale }): VNode {
  const { chunk, pieces } = placed;
  const { record, times } = chunk;
  const tone = toneOf(placed);
  const size = `${times ? `${number(times)} × ` : ''}${counted(chunk.size, 'byte')}`;
  return (
    <>
      {pieces.map(({ frame, from, to }, at) => {
        const shape = [chunk.answer === 'pause' && 'paused', times && 'folded', from === to && 'empty', at && 'merged'];
        if (from < to && x(from) === x(to)) return null;
        return (
          <Box
            key={frame}
            span={[x(from), x(to)]}
            kind={`chunk ${tone ?? (sound ? 'pass' : 'skip')} ${shape.filter(Boolean).join(' ')}`}
            title={`${size}: ${describeRecord(record)}`}
          >
            <b>
              {tone && `${GLYPHS[tone]} `}
              {at > 0 ? 'the same chunk' : record ? describeFlags(record.flags) : 'NULL'}
            </b>
            <span>
              {at > 0 ? `${number(to - from)} of its ${size}` : size}
              {at === 0 && record && ` at ${record.offset}, ${record.bytesleft} left`}
            </span>
          </Box>
        );
      })}
    </>
  );
}

function TurnColumn({ turns, width }: { turns: Turn[]; width: number }): VNode {
  // Sends and the client's frames have a table and a lane, so they give way to waits, pauses and stalls.
  const elsewhere = new Set([...turnsOfKind(turns, 'calls'), ...turnsOfKind(turns, 'frames')]);
  const shown = mostTelling(turns, MOST_TURNS, (turn) => elsewhere.has(turn) && turn.event?.is !== 'push-back');
  const hidden = eventCount(turns) - eventCount(shown);
  return (
    <ol style={{ width: `${width}%` }}>
      {shown.map((turn, at) => (
        <TurnLine key={at} turn={turn} />
      ))}
      {hidden > 0 && <li class="muted">and {number(hidden)} more</li>}
    </ol>
  );
}

/** Under each frame: what the two sides did once the server had begun to write it, and before the next. */
function TalkLane({
  wire,
  frames,
  side,
  x,
}: {
  wire: Wire;
  frames: PlacedFrame[];
  side: Side;
  x: Scale;
}): VNode | null {
  const talk = foldTurns(side.turns.filter(({ isTalk }) => isTalk));
  const byFrame = groupBy(talk, ({ written }) => String(written > 0 ? frameIndexAt(wire, written - 1) : 0));
  const columns = frames.length
    ? frames.map(({ index, start, end }) => ({
        index,
        width: x(end) - x(start),
        turns: byFrame.get(String(index)) ?? [],
      }))
    : [{ index: 0, width: 100, turns: talk }];
  if (columns.every(({ turns }) => turns.length === 0)) return null;
  return (
    <Lane name="sends and waits" kind="talk">
      {columns.map(({ index, width, turns }) => (
        <TurnColumn key={index} turns={turns} width={width} />
      ))}
    </Lane>
  );
}

/** The client's frames in their order. They have a scale of their own, on which all are of one width. */
function ClientLane({ side }: { side: Side }): VNode | null {
  const all = foldTurns(turnsOfKind(side.turns, 'frames'));
  if (all.length === 0) return null;
  const shown = mostTelling(all, MOST_CLIENT_FRAMES);
  const hidden = eventCount(all) - eventCount(shown);
  return (
    <Lane name="client's frames" kind="sent">
      {shown.map((turn, at) => {
        const { event, folded, what } = turn;
        if (event?.is !== 'heard' || folded) return <p key={at}>{number(folded ?? 0)} more alike</p>;
        const tone = toneOf(turn);
        return (
          <div key={at} class={`box ${event.opcode & 8 ? 'control' : 'data'} ${tone ?? ''}`} title={what}>
            {tone && `${GLYPHS[tone]} `}
            {describeOpcode(event.opcode)} {describeHeardPayload(event)}
            {!event.fin && '…'}
            {event.arrived !== undefined && ', cut short'}
          </div>
        );
      })}
      {hidden > 0 && <p>and {number(hidden)} more</p>}
    </Lane>
  );
}

/** Each kind of finding of the transfer, in view or not. Some have no place of their own, such as a leak or a crash. */
function FindingsLane({ side: { layout } }: { side: Side }): VNode | null {
  const marks = [...layout.chunks.flatMap(({ findings }) => findings), ...layout.others];
  if (marks.length === 0) return null;
  return (
    <Lane name="findings" kind="found">
      {[...groupBy(marks, nameOfMark)].map(([name, [{ tone }]]) => (
        <span key={name} class={`badge ${tone}`}>
          {name}
        </span>
      ))}
    </Lane>
  );
}

/** The frames in view, the writes that carried them and each library's chunks, on one scale. */
export function Picture(props: { testCase: Case; wire: Wire; frames: PlacedFrame[]; sides: Side[] }): VNode | null {
  const { testCase, wire, frames, sides } = props;
  if (frames.length === 0 && !sides.some(({ turns, marks }) => marks.length > 0 || turns.some(({ isTalk }) => isTalk)))
    return null;
  const x = scaleOf(frames);
  const [first, last] = [frames[0]?.index ?? 0, frames.at(-1)?.index ?? 0];
  const [start, end] = [frames[0]?.start ?? 0, frames.at(-1)?.end ?? 0];
  const writes: { number: number; from: number; to: number }[] = [];
  for (const [index, to] of wire.writeEnds.entries()) {
    const from = wire.writeEnds[index - 1] ?? 0;
    const previous = writes.at(-1);
    if (to <= start || from >= end) continue;
    if (previous && x(to) - x(previous.from) < FINEST) previous.to = to;
    else writes.push({ number: index + 1, from, to });
  }
  const inView = ({ pieces }: PlacedChunk): boolean =>
    pieces.some(({ frame, to }) => frame >= 0 && frame <= last && (frame >= first || to > start));
  return (
    <Scroller label="The wire">
      <div
        class="picture"
        style={{ minWidth: `${Math.max(3, frames.length) * 10 + 6}em` }}
        role="img"
        aria-label="Frames, writes, chunks, sends and waits on one scale, and the client's frames. The table below says the same."
      >
        <Lane name="" kind="names">
          {frames.map((placed) => (
            <Box key={placed.index} span={[x(placed.start), x(placed.end)]} kind="name">
              <b>{placed.index + 1}</b> {describeFrame(placed.frame)}
            </Box>
          ))}
        </Lane>
        <Lane name="Frames" kind="frames">
          {frames.flatMap(({ index, frame, header, start, payloadStart, end }) => [
            <Box key={`header ${index}`} span={[x(start), x(Math.min(payloadStart, end))]} kind="header">
              {spacedHex(header.subarray(0, end - start))}
            </Box>,
            end > payloadStart && (
              <Box key={index} span={[x(payloadStart), x(end)]} kind={frame.opcode & 8 ? 'control' : 'data'}>
                {counted(end - payloadStart, 'byte')}
              </Box>
            ),
          ])}
        </Lane>
        <Lane name={counted(wire.writeEnds.length, 'write')} kind="writes">
          {writes.map((write) => (
            <Box key={write.from} span={[x(write.from), x(write.to)]} kind="write">
              write {write.number}
            </Box>
          ))}
          {writes.length <= MOST_CUT_LINES &&
            writes.slice(1).map(({ from }) => <i key={`cut ${from}`} class="cut" style={{ left: `${x(from)}%` }} />)}
        </Lane>
        {sides.map((side) => {
          const { build, result, layout } = side;
          // A chunk with no mark looks right only where the judge saw all of it, and recorded every violation.
          const isJudged = result.verdict === 'pass' || (build.tested !== undefined && !result.unjudged);
          // After a 101 that must be refused, no chunk is right.
          const sound = isJudged && !faultyHeader(testCase);
          return (
            <Fragment key={build.key}>
              <Lane name={build.name} kind="chunks">
                {frames.flatMap(({ index, start, end }) =>
                  layout.others
                    .filter(({ frame, advisory }) => frame === index && !advisory)
                    .slice(0, 1)
                    .map(({ tone, field }) => (
                      <Box key={`frame ${index}`} span={[x(start), x(end)]} kind={`gap ${tone}`}>
                        {GLYPHS[tone]} {field}
                      </Box>
                    )),
                )}
                {layout.chunks.filter(inView).map((placed) => (
                  <ChunkBoxes key={placed.event} placed={placed} sound={sound} x={x} />
                ))}
              </Lane>
              <TalkLane wire={wire} frames={frames} side={side} x={x} />
              <ClientLane side={side} />
              <FindingsLane side={side} />
            </Fragment>
          );
        })}
      </div>
    </Scroller>
  );
}

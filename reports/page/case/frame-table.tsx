import type { VNode } from 'preact';
import type { Case } from '../../../model/case/case.ts';
import type { PlacedFrame, Wire } from '../../../model/case/wire.ts';
import { describeCode, describePayload } from '../../../model/text/describe.ts';
import { describeLeak } from '../../../model/text/describe-memory.ts';
import { counted } from '../../../model/text/printable.ts';
import { describeOutOfRange } from '../../../model/text/wording.ts';
import type { SentFrame } from '../../../model/trace/trace.ts';
import { againCommand } from '../../again.ts';
import { uncheckedByMatter } from '../../unchecked.ts';
import { usePage } from '../context.ts';
import { Badge } from '../parts/marks.tsx';
import { Code } from '../parts/text.tsx';
import { number } from '../words.ts';
import { Calls, ClientFrames, findingsInTables, Handshake, turnsOfKind } from './client-tables.tsx';
import { FrameHeader } from './frame-header.tsx';
import { Findings, Records } from './records.tsx';
import type { Side } from './side.ts';
import { Turns } from './turns.tsx';

function describeSent(sent: SentFrame): string {
  if (sent.type === 'malformed') return `a malformed frame (${sent.problem})`;
  return `${sent.type.toUpperCase()} ${describePayload({ hex: sent.hex })}`;
}

function Delivery({ side: { layout }, frame }: { side: Side; frame: PlacedFrame }): VNode {
  const chunks = layout.chunks.filter((placed) => placed.frame === frame.index);
  const findings = layout.others.filter((finding) => finding.frame === frame.index);
  const merged = layout.chunks.some(
    (placed) =>
      placed.frame < frame.index &&
      placed.chunk.answer !== 'pause' &&
      placed.pieces.some(({ from, to }) => to > frame.start && from < frame.end),
  );
  const byMessages = layout.transfer?.events.some(({ is }) => is === 'finish' || is === 'message');
  const nothing = byMessages ? 'A program shows messages, not chunks' : merged ? 'Inside an earlier chunk' : 'No chunk';
  return (
    <>
      {chunks.length > 0 && merged && <p class="muted">It starts inside an earlier chunk</p>}
      {chunks.length > 0 ? <Records chunks={chunks} /> : <p class="muted">{layout.transfer ? nothing : 'No trace'}</p>}
      <Findings findings={findings} />
    </>
  );
}

function Ending({ side: { result, layout, turns }, wire }: { side: Side; wire: Wire }): VNode {
  const { defects, openMatters } = usePage().report;
  const { events = [], sent = [] } = layout.transfer ?? {};
  const end = events.find((event) => event.is === 'end');
  const strays = layout.chunks.filter(({ frame }) => frame < 0);
  const told = new Set(findingsInTables(turns));
  const hasTable = turnsOfKind(turns, 'frames').length > 0;
  const death = result.trace?.death;
  const leaked = layout.transfer === result.trace?.transfers.at(-1) ? result.trace?.leaked : undefined;
  return (
    <>
      {result.reason && <p class={`note ${result.verdict}`}>{result.reason}</p>}
      {death && (
        <p class="note fail">
          <b>{death.kind}:</b> {death.detail}
        </p>
      )}
      {result.trace?.stderr && <pre class="small">{result.trace.stderr}</pre>}
      {strays.length > 0 && <p>Chunks that belong to no frame:</p>}
      {strays.length > 0 && <Records chunks={strays} />}
      {end && (
        <p>
          Ends with <code>{describeCode(end.code)}</code>
          {end.message && (
            <>
              : <q>{end.message}</q>
            </>
          )}
          .{' '}
          {!hasTable && (
            <>
              The client sent {sent.length ? <code>{sent.slice(0, 4).map(describeSent).join(', ')}</code> : 'nothing'}
              {sent.length > 4 && ` and ${number(sent.length - 4)} more`}.
            </>
          )}
        </p>
      )}
      {leaked !== undefined && <p>libcurl {describeLeak(leaked)}.</p>}
      <Findings findings={layout.others.filter((mark) => !wire.frames[mark.frame ?? -1] && !told.has(mark))} />
      {result.unjudged ? <p class="note">A defect left {counted(result.unjudged, 'chunk')} unjudged.</p> : null}
      {uncheckedByMatter([result], openMatters).map(({ id, text, places }) => (
        <p key={id} class="muted">
          {counted(places, 'place')} unchecked: {text}
        </p>
      ))}
      {describeOutOfRange(result, defects).map((cause) => (
        <p key={cause} class="note fail">
          This is {cause}.
        </p>
      ))}
      <Turns turns={turns} />
    </>
  );
}

const HEARD = (
  <>
    <p>The client's frames</p>
    <p class="small muted">As the server got them. Masking keys are numbered as they first appear.</p>
  </>
);

export function FrameTable(props: { testCase: Case; wire: Wire; frames: PlacedFrame[]; sides: Side[] }): VNode {
  const { testCase, wire, frames, sides } = props;
  const has = (kind: Parameters<typeof turnsOfKind>[1]): boolean =>
    sides.some(({ turns }) => turnsOfKind(turns, kind).length > 0);
  const row = (key: string | number, head: VNode | string, cell: (side: Side) => VNode): VNode => (
    <tr key={key}>
      <th scope="row">{head}</th>
      {sides.map((side) => (
        <td key={side.build.key} data-library={side.build.name}>
          {cell(side)}
        </td>
      ))}
    </tr>
  );
  return (
    <table class="frame-table">
      <thead>
        <tr>
          <th scope="col">The server sent</th>
          {sides.map(({ build, result }) => (
            <th key={build.key} scope="col">
              libcurl {build.name} <Badge verdict={result.verdict} />
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {has('request') &&
          row('request', 'The handshake', ({ turns }) => <Handshake turns={turns} testCase={testCase} />)}
        {frames.map((frame) =>
          row(frame.index, <FrameHeader placed={frame} wire={wire} />, (side) => (
            <Delivery side={side} frame={frame} />
          )),
        )}
        {has('calls') &&
          row('calls', "The application's calls", ({ turns }) => <Calls turns={turns} client={testCase.client} />)}
        {(has('frames') || has('calls')) && row('heard', HEARD, ({ turns }) => <ClientFrames turns={turns} />)}
        {row('end', 'The whole transfer', (side) => (
          <Ending side={side} wire={wire} />
        ))}
        {row('again', 'Run it again', ({ build, result }) => (
          <Code text={againCommand(build, result, build.blameOf(result.id))} what={`the command for ${build.name}`} />
        ))}
      </tbody>
    </table>
  );
}

import type { VNode } from 'preact';
import type { Case } from '../../../model/case/case.ts';
import type { PlacedFrame, Wire } from '../../../model/case/wire.ts';
import { describeCode } from '../../../model/text/describe.ts';
import { describeLeak } from '../../../model/text/describe-memory.ts';
import { counted } from '../../../model/text/printable.ts';
import { againCommand } from '../../again.ts';
import { uncheckedByMatter } from '../../unchecked.ts';
import { usePage } from '../context.ts';
import { Badge } from '../parts/marks.tsx';
import { Code } from '../parts/text.tsx';
import { Calls, ClientFrames, findingsInTables, Handshake, turnsOfKind } from './client-tables.tsx';
import { Findings } from './findings.tsx';
import { FrameHeader } from './frame-header.tsx';
import { Records } from './records.tsx';
import type { Side } from './side.ts';
import { Turns } from './turns.tsx';
import { describeNoChunk } from './unrecorded.ts';

function Delivery({ side, frame }: { side: Side; frame: PlacedFrame }): VNode {
  const { layout, build } = side;
  const chunks = layout.chunks.filter((placed) => placed.frame === frame.index);
  const findings = layout.others.filter((finding) => finding.frame === frame.index);
  const merged = layout.chunks.some(
    (placed) =>
      placed.frame < frame.index &&
      placed.chunk.answer !== 'pause' &&
      placed.pieces.some(({ from, to }) => to > frame.start && from < frame.end),
  );
  const nothing = merged ? 'Inside an earlier chunk' : describeNoChunk(side, frame);
  return (
    <>
      {chunks.length > 0 && merged && <p class="muted">It starts inside an earlier chunk</p>}
      {chunks.length > 0 ? <Records name={`chunks-${build.index}`} chunks={chunks} /> : <p class="muted">{nothing}</p>}
      <Findings findings={findings} />
    </>
  );
}

function Ending({ side: { build, result, layout, turns }, wire }: { side: Side; wire: Wire }): VNode {
  const { openMatters } = usePage().report;
  const { events = [] } = layout.transfer ?? {};
  const end = events.find((event) => event.is === 'end');
  const strays = layout.chunks.filter(({ frame }) => frame < 0);
  const told = new Set(findingsInTables(turns));
  const death = result.trace?.death;
  const leaked = layout.transfer === result.trace?.transfers.at(-1) ? result.trace?.leaked : undefined;
  return (
    <>
      {death && (
        <p class="note fail">
          <b>{death.kind}:</b> {death.detail}
        </p>
      )}
      {result.trace?.stderr && <pre class="small">{result.trace.stderr}</pre>}
      {strays.length > 0 && <p>Chunks that belong to no frame:</p>}
      {strays.length > 0 && <Records name={`chunks-${build.index}`} chunks={strays} />}
      {end && (
        <p>
          Ends with <code>{describeCode(end.code)}</code>
          {end.message && (
            <>
              : <q>{end.message}</q>
            </>
          )}
          .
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
      <Turns name={`events-${build.index}`} turns={turns} />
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
        {has('request') && row('request', 'The handshake', (side) => <Handshake side={side} testCase={testCase} />)}
        {frames.map((frame) =>
          row(frame.index, <FrameHeader placed={frame} wire={wire} />, (side) => (
            <Delivery side={side} frame={frame} />
          )),
        )}
        {has('calls') &&
          row('calls', "The application's calls", (side) => <Calls side={side} client={testCase.client} />)}
        {row('heard', HEARD, (side) => (
          <ClientFrames side={side} testCase={testCase} />
        ))}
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

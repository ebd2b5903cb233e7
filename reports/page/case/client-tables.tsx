// The other direction: the request, the application's calls, and the client's frames as the server got them.
import { Fragment, type VNode } from 'preact';
import type { Case, Client } from '../../../model/case/case.ts';
import { actionsOf } from '../../../model/case/conversation.ts';
import { describeCode, describeOpcode } from '../../../model/text/describe.ts';
import { describeArguments, describeRead, receiveFunction, sendFunction } from '../../../model/text/describe-calls.ts';
import { describeHeardPayload, describeResponse, describeSendResult } from '../../../model/text/describe-events.ts';
import { counted } from '../../../model/text/printable.ts';
import type { TraceEvent } from '../../../model/trace/trace.ts';
import { More, useOpenings } from '../parts/opening.tsx';
import { Findings } from './findings.tsx';
import type { Mark } from './marks.ts';
import type { Side } from './side.ts';
import { eventCount, foldTurns, mostTelling, type Turn } from './talk.ts';
import { describeFloodPongs, describeNoCall, describeNoFrame, whyUnrecorded } from './unrecorded.ts';

const ROWS_AT_FIRST = 10;

const KINDS = {
  request: ['request'],
  calls: ['send', 'push-back', 'start-frame', 'receive', 'upload', 'pause-upload', 'no-return'],
  frames: ['heard'],
};

export const turnsOfKind = (turns: Turn[], kind: keyof typeof KINDS): Turn[] =>
  turns.filter(({ event }) => KINDS[kind].includes(event?.is ?? ''));

/** A finding about one of the server's frames stands beside that frame. */
const ownFindings = ({ findings }: Turn): Mark[] => findings.filter(({ frame = -1 }) => frame < 0);

/** The findings that these tables show. */
export const findingsInTables = (turns: Turn[]): Mark[] =>
  (['request', 'calls', 'frames'] as const).flatMap((kind) => turnsOfKind(turns, kind).flatMap(ownFindings));

interface TableProps {
  kind: 'calls' | 'frames';
  side: Side;
  /** What stands in its place where it has no row. */
  empty: string;
  names: string[];
  cellsOf(event: TraceEvent): string[];
}

function Table({ kind, side, empty, names, cellsOf }: TableProps): VNode {
  const list = useOpenings()(`${kind}-${side.build.index}`);
  const rows = foldTurns(turnsOfKind(side.turns, kind));
  if (rows.length === 0) return <p class="muted">{empty}</p>;
  const few = mostTelling(rows, ROWS_AT_FIRST);
  const hidden = eventCount(rows) - eventCount(few);
  const wide = (content: VNode | string): VNode => (
    <tr>
      <td colSpan={names.length}>{content}</td>
    </tr>
  );
  const rowOf = ({ event, what, folded }: Turn): VNode =>
    folded || !event ? (
      wide(what)
    ) : (
      <tr>
        {cellsOf(event).map((cell, at) => (
          <td key={names[at]} data-field={names[at]}>
            {cell}
          </td>
        ))}
      </tr>
    );
  return (
    <>
      <table class={`records client ${kind}`}>
        <thead>
          <tr>
            {names.map((name) => (
              <th key={name} scope="col">
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {(list.open ? rows : few).map((turn, at, shown) => (
            <Fragment key={at}>
              {rows.indexOf(turn) > rows.indexOf(shown[at - 1] as Turn) + 1 && wide('…')}
              {rowOf(turn)}
              {ownFindings(turn).length > 0 && wide(<Findings findings={ownFindings(turn)} />)}
            </Fragment>
          ))}
        </tbody>
      </table>
      {hidden > 0 && <More what={counted(hidden, kind === 'calls' ? 'more call' : 'more frame')} {...list} />}
    </>
  );
}

function callCells(event: TraceEvent, client: Client): string[] {
  const action = 'action' in event ? actionsOf(client)[event.action ?? -1] : undefined;
  const given = action ? describeArguments(client, action) : '';
  if (event.is === 'send') return [sendFunction(client, action), given, describeSendResult(event)];
  if (event.is === 'no-return') return [event.call, given, 'never'];
  if (event.is === 'push-back') return [sendFunction(client, action), given, 'a short count, or AGAIN (81)'];
  if (event.is === 'start-frame') return ['curl_ws_start_frame', given, describeCode(event.code)];
  if (event.is === 'receive') return [receiveFunction(client), '', describeCode(event.code)];
  if (event.is !== 'upload') return ['read callback', '', 'PAUSE'];
  return ['read callback', action ? describeRead(client, action, event.size) : 'the end', String(event.size)];
}

export function Calls({ side, client }: { side: Side; client: Client }): VNode {
  return (
    <Table
      kind="calls"
      side={side}
      empty={describeNoCall(side)}
      names={['function', 'with', 'returns']}
      cellsOf={(event) => callCells(event, client)}
    />
  );
}

function frameCells(event: TraceEvent): string[] {
  if (event.is !== 'heard') return [];
  const { opcode, fin, rsv = 0, mask, length, lengthBits, arrived } = event;
  return [
    `${describeOpcode(opcode)} ${describeHeardPayload(event)}${arrived === undefined ? '' : ', cut short'}`,
    String(Number(fin)),
    rsv.toString(2).padStart(3, '0'),
    event.headerBytes ? 'not known' : `${length}${lengthBits === 7 ? '' : ` in ${lengthBits} bits`}`,
    mask === undefined ? 'none' : mask === null ? 'not recorded' : `#${mask + 1}`,
  ];
}

export function ClientFrames({ side, testCase }: { side: Side; testCase: Case }): VNode {
  const pongs = describeFloodPongs(testCase, side);
  const names = ['frame', 'FIN', 'RSV', 'length', 'mask'];
  return (
    <>
      {pongs && <p>{pongs}.</p>}
      <Table kind="frames" side={side} empty={describeNoFrame(testCase, side)} names={names} cellsOf={frameCells} />
    </>
  );
}

export function Handshake({ side, testCase }: { side: Side; testCase: Case }): VNode {
  const [request] = turnsOfKind(side.turns, 'request');
  if (request?.event?.is !== 'request') return <p class="muted">{whyUnrecorded(side) ?? 'No request came'}</p>;
  const { route } = request.event;
  const [, answers, response] = describeResponse(testCase, request.event);
  return (
    <>
      <p class="small muted">The request{route && `, ${route} by the proxy`}</p>
      <code class="head">{request.below?.join('\n')}</code>
      <Findings findings={ownFindings(request)} />
      <p class="small muted">The server {answers}</p>
      {response && <code class="head">{response.join('\n')}</code>}
    </>
  );
}

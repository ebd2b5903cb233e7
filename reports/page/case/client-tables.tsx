// The other direction: the request, the application's calls, and the client's frames as the server got them.
import { Fragment, type VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Case, Client } from '../../../model/case/case.ts';
import { actionsOf } from '../../../model/case/conversation.ts';
import { describeCode, describeOpcode } from '../../../model/text/describe.ts';
import { describeArguments, describeRead, receiveFunction, sendFunction } from '../../../model/text/describe-calls.ts';
import { describeHeardPayload, describeResponse, describeSendResult } from '../../../model/text/describe-events.ts';
import { counted } from '../../../model/text/printable.ts';
import type { TraceEvent } from '../../../model/trace/trace.ts';
import { More } from '../parts/text.tsx';
import type { Mark } from './layout.ts';
import { Findings } from './records.tsx';
import { eventCount, foldTurns, mostTelling, type Turn } from './talk.ts';

const ROWS_AT_FIRST = 10;

const KINDS = {
  request: ['request'],
  calls: ['send', 'push-back', 'start-frame', 'receive', 'upload', 'pause-upload'],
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
  turns: Turn[];
  names: string[];
  cellsOf(event: TraceEvent): string[];
}

function Table({ kind, turns, names, cellsOf }: TableProps): VNode {
  const [all, setAll] = useState(false);
  const rows = foldTurns(turnsOfKind(turns, kind));
  if (rows.length === 0) return <p class="muted">None</p>;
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
          {(all ? rows : few).map((turn, at, shown) => (
            <Fragment key={at}>
              {rows.indexOf(turn) > rows.indexOf(shown[at - 1] as Turn) + 1 && wide('…')}
              {rowOf(turn)}
              {ownFindings(turn).length > 0 && wide(<Findings findings={ownFindings(turn)} />)}
            </Fragment>
          ))}
        </tbody>
      </table>
      {hidden > 0 && (
        <More
          what={counted(hidden, kind === 'calls' ? 'more call' : 'more frame')}
          open={all}
          onToggle={() => setAll(!all)}
        />
      )}
    </>
  );
}

function callCells(event: TraceEvent, client: Client): string[] {
  const action = 'action' in event ? actionsOf(client)[event.action ?? -1] : undefined;
  const given = action ? describeArguments(client, action) : '';
  if (event.is === 'send') return [sendFunction(client, action), given, describeSendResult(event)];
  if (event.is === 'push-back') return [sendFunction(client, action), given, 'a short count, or AGAIN (81)'];
  if (event.is === 'start-frame') return ['curl_ws_start_frame', given, describeCode(event.code)];
  if (event.is === 'receive') return [receiveFunction(client), '', describeCode(event.code)];
  if (event.is !== 'upload') return ['read callback', '', 'PAUSE'];
  return ['read callback', action ? describeRead(client, action, event.size) : 'the end', String(event.size)];
}

export function Calls({ turns, client }: { turns: Turn[]; client: Client }): VNode {
  return (
    <Table
      kind="calls"
      turns={turns}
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
    `${length}${lengthBits === 7 ? '' : ` in ${lengthBits} bits`}`,
    mask === undefined ? 'none' : mask === null ? 'not recorded' : `#${mask + 1}`,
  ];
}

export function ClientFrames({ turns }: { turns: Turn[] }): VNode {
  return <Table kind="frames" turns={turns} names={['frame', 'FIN', 'RSV', 'length', 'mask']} cellsOf={frameCells} />;
}

export function Handshake({ turns, testCase }: { turns: Turn[]; testCase: Case }): VNode {
  const [request] = turnsOfKind(turns, 'request');
  if (request?.event?.is !== 'request') return <p class="muted">No request came</p>;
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

// A transfer's events in words, for the picture and for the list of all of them.
import type { Case } from '../../../model/case.ts';
import { actionsOf, ownFrameOf } from '../../../model/conversation.ts';
import { describePayload, describeRecord } from '../../../model/describe.ts';
import { describeEvent, describeSent, type Line, sentBesideEvents } from '../../../model/describe-events.ts';
import { counted } from '../../../model/printable.ts';
import type { TraceEvent } from '../../../model/trace.ts';
import type { Layout, Mark } from './layout.ts';
import { chunkRemarks } from './records.tsx';

export interface Turn {
  who: Line[0];
  what: string;
  /** How much of the wire the server had written by then. */
  written: number;
  /** A part of the conversation, as opposed to what the frames and chunks already show. */
  isTalk: boolean;
  findings: Mark[];
}

/** The picture has these elsewhere, or no use for them. Any other kind is talk, so a new one needs nothing here. */
const NOT_TALK = ['write', 'shut', 'chunk', 'probe', 'again', 'resume', 'end'];

function lineOf(event: TraceEvent, { client }: Case): Line {
  if (event.is === 'write') return ['server', `writes up to byte ${event.to}`];
  if (event.is === 'shut') return ['server', 'ends the connection'];
  if (event.is === 'chunk') {
    const chunk = `chunk of ${counted(event.size, 'byte')}: ${describeRecord(event.record)}`;
    return ['libcurl', [chunk, ...chunkRemarks(event)].join('; ')];
  }
  const [who, what] = describeEvent(event);
  const action = event.is === 'send' ? actionsOf(client)[event.action ?? -1] : undefined;
  if (action?.do !== 'send') return [who, what];
  const { type, payload, half } = ownFrameOf(action);
  return [who, `${what}, for ${half === undefined ? '' : 'half of '}${type.toUpperCase()} ${describePayload(payload)}`];
}

export function turnsOf(testCase: Case, { transfer, chunks, others }: Layout): Turn[] {
  if (!transfer) return [];
  const marks = new Map<number | undefined, Mark[]>(chunks.map(({ event, findings }) => [event, [...findings]]));
  for (const mark of others) marks.set(mark.event, [...(marks.get(mark.event) ?? []), mark]);
  let written = 0;
  const turns = transfer.events.map((event, index): Turn => {
    if (event.is === 'write') written = event.to;
    const [who, what] = lineOf(event, testCase);
    return { who, what, written, isTalk: !NOT_TALK.includes(event.is), findings: marks.get(index) ?? [] };
  });
  const heard = sentBesideEvents(transfer).map(
    (sent): Turn => ({
      who: 'server',
      what: `has received ${describeSent(sent)}`,
      written,
      isTalk: true,
      findings: [],
    }),
  );
  return [...turns, ...heard];
}

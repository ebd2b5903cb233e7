// What a case obliges a program to do that reports messages. It may refuse more than libcurl, since it assembles them.

import type { Case, Script } from '../../model/case/case.ts';
import { type ExpectedFrame, isRefusable } from '../../model/obligations/frames.ts';
import { type ExpectedMessage, payloadsOf } from '../../model/obligations/messages.ts';
import { type Obligations, obligationsOf } from '../../model/obligations/obligations.ts';
import type { MatterId } from '../open-matters.ts';

export interface ProgramExpectation extends Pick<Obligations, 'frames' | 'pings' | 'unfinished' | 'closing'> {
  /** `optional` is the matter under which a program need not hand it over. */
  messages: (ExpectedMessage & { optional?: MatterId })[];
  /** The frames at which a program may end the connection, though it need not. */
  refusable: { frame: ExpectedFrame; matter: MatterId }[];
  /** The first CLOSE, or the first illegal frame if that comes before. */
  last?: ExpectedFrame;
  /** `close` is one about which nothing is doubtful. */
  ending: 'violation' | 'close' | 'open';
}

/** A header may declare more than any program takes (RFC 6455, 10.4). */
const LONGEST_AWAITED = 2 ** 24;

function isUtf8(frames: ExpectedFrame[], from: number, isWhole: boolean): boolean {
  if (frames.every(({ frame }) => 'size' in frame.payload)) return true;
  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    for (const piece of payloadsOf(frames, from)) decoder.decode(piece, { stream: true });
    if (isWhole) decoder.decode();
    return true;
  } catch {
    return false;
  }
}

function endingFor({ violation, close, frames, endsIn }: Obligations, { end }: Script): ProgramExpectation['ending'] {
  if (violation) return 'violation';
  const isLast = close !== undefined && close === frames.at(-1) && endsIn === 'nothing' && end !== 'reset';
  return isLast && !isRefusable(close) && isUtf8([close], 2, true) ? 'close' : 'open';
}

export function expectedOf(testCase: Case, maxMessage = Number.POSITIVE_INFINITY): ProgramExpectation {
  const obligations = obligationsOf(testCase);
  const { frames, pings, close, unfinished } = obligations;
  const illegal = frames.find((each) => each.illegal.length > 0);
  const last = frames.find((each) => each === close || each === illegal);

  function doubtOf(message: ExpectedMessage): MatterId | undefined {
    if (message.size > maxMessage) return 'size-limit';
    return message.type === 'text' && !isUtf8(message.frames, 0, message !== unfinished) ? 'invalid-utf8' : undefined;
  }
  function doubtOfFrame({ dubious, whole, length }: ExpectedFrame): MatterId | undefined {
    if (dubious.includes('length-is-shortest')) return 'frames-after-refusal';
    return !whole && Number(length) > Math.min(maxMessage, LONGEST_AWAITED) ? 'frame-never-completed' : undefined;
  }
  const begun = [...obligations.messages, ...(unfinished ? [unfinished] : [])];
  const refusable = [
    ...frames.slice(0, illegal?.index).map((frame) => ({ frame, matter: doubtOfFrame(frame) })),
    ...begun.map((message) => ({ frame: message.frames[0], matter: doubtOf(message) })),
  ]
    .flatMap(({ frame, matter }) => (matter ? { frame, matter } : []))
    .sort((a, b) => a.frame.index - b.frame.index);
  const messages = obligations.messages.map((message) => ({
    ...message,
    optional: last && message.end > last.start ? ('frames-after-close' as const) : doubtOf(message),
  }));
  const closing = frames.find((each) => each === last || each === refusable[0]?.frame);
  return {
    frames,
    pings,
    unfinished,
    messages,
    refusable,
    last,
    closing,
    ending: endingFor(obligations, testCase.script),
  };
}

/** Whether a program may be closing the connection once the wire is written up to this offset. */
export const mayBeClosing = ({ closing }: ProgramExpectation, written: number): boolean =>
  closing !== undefined && written > closing.start;

// The messages that the server's frames make up.
import { OPCODE } from '../case/case.ts';
import { payloadPieces } from '../case/payload.ts';
import type { ExpectedFrame } from './frames.ts';
import { isControl } from './legality.ts';

export interface ExpectedMessage {
  type: 'text' | 'binary';
  frames: [ExpectedFrame, ...ExpectedFrame[]];
  size: number;
  /** The wire offset at which it is complete. */
  end: number;
}

export interface Messages {
  /** Those that are complete before any illegal frame. */
  messages: ExpectedMessage[];
  /** The message that is open where the script stops, or breaks the protocol. */
  unfinished?: ExpectedMessage;
}

export function messagesOf(frames: ExpectedFrame[]): Messages {
  const messages: ExpectedMessage[] = [];
  let open: ExpectedMessage | undefined;
  for (const each of frames) {
    if (each.illegal.length > 0) break;
    if (isControl(each.frame)) continue;
    if (open) open.frames.push(each);
    else open = { type: each.frame.opcode === OPCODE.text ? 'text' : 'binary', frames: [each], size: 0, end: 0 };
    open.size += each.sent;
    open.end = each.end;
    if (!each.frame.fin || !each.whole) continue;
    messages.push(open);
    open = undefined;
  }
  return { messages, unfinished: open };
}

/** The payloads of these frames, end to end, from one offset among them to another. */
export function* payloadsOf(frames: ExpectedFrame[], from = 0, to = Number.POSITIVE_INFINITY): Generator<Uint8Array> {
  let at = 0;
  for (const { frame, sent } of frames) {
    const [start, end] = [Math.max(0, from - at), Math.min(sent, to - at)];
    if (start < end) yield* payloadPieces(frame.payload, start, end);
    at += sent;
  }
}

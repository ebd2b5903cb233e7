import { OPCODE } from '../model/case/case.ts';
import { payloadBytes, toHex } from '../model/case/payload.ts';
import type { FrameType } from '../model/case/vocabulary.ts';
import type { Wire } from '../model/case/wire.ts';
import type { HeardEvent } from '../model/trace/trace.ts';

/** Tells whether what the server waits for has come. Each frame of the client's ends one wait at most. */
export interface AwaitedFrames {
  onWrite(to: number): void;
  hasCome(type: FrameType): boolean;
  /** Ends a wait, and answers whether its frame had come. */
  take(type: FrameType): boolean;
}

export function awaitedFrames({ frames }: Wire, heard: HeardEvent[]): AwaitedFrames {
  /** For each type, the first of the client's frames that may still end a wait. */
  const firstFree = new Map<FrameType, number>();
  /** The last whole ping that no wait has been for. A pong must echo it, and have come after it. */
  let ping: { hex: string; heardBefore: number } | undefined;
  let written = 0;

  function find(type: FrameType): number {
    const echo = type === 'pong' ? ping : undefined;
    for (let at = Math.max(firstFree.get(type) ?? 0, echo?.heardBefore ?? 0); at < heard.length; at++) {
      if (heard[at]?.opcode === OPCODE[type] && (!echo || heard[at]?.hex === echo.hex)) return at;
    }
    return -1;
  }

  return {
    onWrite(to) {
      for (let next = frames[written]; next && next.end <= to; next = frames[++written]) {
        const { opcode, payload } = next.frame;
        if (opcode === OPCODE.ping) ping = { hex: toHex(payloadBytes(payload, 0, 125)), heardBefore: heard.length };
      }
    },
    hasCome: (type) => find(type) >= 0,
    take(type) {
      const at = find(type);
      firstFree.set(type, at < 0 ? heard.length : at + 1);
      if (type === 'pong') ping = undefined;
      return at >= 0;
    },
  };
}

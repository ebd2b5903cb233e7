import { OPCODE } from '../model/case.ts';
import type { HeardEvent, SentFrame } from '../model/trace.ts';
import type { Channel } from './channel.ts';
import { type FrameReader, frameReader } from './client-frames.ts';
import { type MessageReader, messageReader } from './client-messages.ts';

/** A client that sends more than this is not answering a script. */
const MOST_FRAMES = 1_000_000;

/** Takes in what the client sends, and answers nothing: the script alone decides what is on the wire. */
export interface Listener {
  /** Every frame so far, as it was on the wire. */
  frames: HeardEvent[];
  /** Once the client has closed its side: the same, as an ordinary server understands it. */
  end(): SentFrame[];
}

/** The pongs to a flood are too many to keep, and their number differs from run to run. */
const answersFlood = ({ opcode, length }: HeardEvent): boolean => opcode === OPCODE.pong && length === 0;

export function listen(channel: Channel, floods: boolean): Listener {
  const frames: HeardEvent[] = [];
  const messages: SentFrame[] = [];
  const keepIn =
    <T>(list: T[]) =>
    (item: T): void =>
      void (list.length < MOST_FRAMES && list.push(item));
  let readers: { frames: FrameReader; messages: MessageReader } | undefined;
  channel.listen((bytes) => {
    const data = Buffer.from(bytes);
    readers ??= {
      frames: frameReader(keepIn(frames), floods ? answersFlood : undefined),
      messages: messageReader(keepIn(messages)),
    };
    readers.frames.write(data);
    if (!floods) readers.messages.write(data);
  });
  return {
    frames,
    end() {
      readers?.frames.end();
      readers?.messages.flush();
      return messages;
    },
  };
}

import { OPCODE } from '../model/case/case.ts';
import type { HeardEvent, SentFrame } from '../model/trace/trace.ts';
import type { Channel } from './channel.ts';
import { frameReader } from './client-frames.ts';
import { messageReader } from './client-messages.ts';

/** A client that sends more than this is not answering a script. */
const MOST_FRAMES = 1_000_000;

/** Takes in what the client sends, and answers nothing: the script alone decides what is on the wire. */
export interface Listener {
  /** Every frame so far, as it was on the wire. */
  frames: HeardEvent[];
  /** The pongs to a flood are too many to keep, and are only counted. */
  floodPongs(): number;
  /** Once the client has closed its side: the same frames, as an ordinary server understands them. */
  end(): SentFrame[];
}

export function listen(channel: Channel, floods: boolean): Listener {
  const frames: HeardEvent[] = [];
  const messages: SentFrame[] = [];
  let floodPongs = 0;
  const answersFlood = ({ opcode, length }: HeardEvent): boolean => floods && opcode === OPCODE.pong && length === 0;
  const frameSide = frameReader((frame) => {
    if (answersFlood(frame)) floodPongs += frame.headerBytes ? 0 : 1;
    else if (frames.length < MOST_FRAMES) frames.push(frame);
  }, answersFlood);
  let messageSide: ((bytes: Buffer) => void) | undefined;
  channel.listen((data) => {
    frameSide.write(data);
    if (floods) return;
    messageSide ??= messageReader((message) => messages.length < MOST_FRAMES && messages.push(message));
    // ws unmasks in place, and others may still read these bytes.
    messageSide(Buffer.from(data));
  });
  return {
    frames,
    floodPongs: () => floodPongs,
    end() {
      frameSide.end();
      return messages;
    },
  };
}

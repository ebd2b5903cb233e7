import { checksum } from '../../model/case/checksum.ts';
import { actionsOf } from '../../model/case/conversation.ts';
import { fromHex, payloadBytes, payloadSize, toHex } from '../../model/case/payload.ts';
import { CODE } from '../../model/trace/trace.ts';
import { type ClientFrame, clientSideOf } from '../client-side.ts';
import type { ExpectedFrame } from '../expectation.ts';
import type { Send } from '../own-sends.ts';
import { endedWell, placedChunks, type Reading } from '../reading.ts';
import type { KnownDefect, Signature } from '../signature.ts';
import { commit, FRAMING, issue, pull } from './shared/facts.ts';
import { isOnWire, pingedFrame, wireIsLostFrom } from './shared/sending.ts';
import { endOfLoss, frameOf } from './shared/signatures.ts';

/** What the encoder of these releases puts on the wire, and what each of the application's sends returns. */
interface Replay {
  frames: { type: string; bytes: number[] }[];
  codes: number[];
  hasSpliced: boolean;
  /** The ping at which it fails the transfer. */
  failsAt?: number;
}

interface Encoder {
  /** From 8.12.0 it refuses more bytes than the open frame lacks. Before, it drops the surplus. */
  checksSize: boolean;
  /** RFC 6455 lets it answer only the last of several pings. */
  lastPingOnly: boolean;
}

const ENCODERS: Encoder[] = [true, false].flatMap((checksSize) =>
  [false, true].map((lastPingOnly) => ({ checksSize, lastPingOnly })),
);

/** The application's sends and the pings before this frame, in the order in which they reached the encoder. */
function callsBefore(reading: Reading, limit: number, lastPingOnly: boolean): (Send | ExpectedFrame)[] {
  const chunks = placedChunks(reading);
  // A send at the head of a split ping comes before the rest of that ping. A ping that is shown whole has its pong.
  function placeOf({ event }: Send): number {
    const chunk = chunks.findLast((each) => each.event < event);
    if (!chunk) return -1;
    const shown = reading.transfer.events[chunk.event];
    return chunk.frame + (shown?.is === 'chunk' && Number(shown.record?.bytesleft) === 0 ? 0.75 : 0);
  }
  const isDue = (frame?: ExpectedFrame): boolean => Boolean(frame?.answered && frame.whole);
  const pings = reading.frames
    .slice(0, limit)
    .filter((frame) => isDue(frame) && !(lastPingOnly && isDue(reading.frames[frame.index + 1])));
  const placed = [
    ...clientSideOf(reading).sends.map((send) => ({ call: send, place: placeOf(send) })),
    ...pings.map((ping) => ({ call: ping, place: ping.index + 0.5 })),
  ];
  return placed.sort((a, b) => a.place - b.place).map(({ call }) => call);
}

/** The encoder takes a pong for the next bytes of the open frame. */
function replay(reading: Reading, limit: number, { checksSize, lastPingOnly }: Encoder): Replay {
  const result: Replay = { frames: [], codes: [], hasSpliced: false };
  let lacking = 0;
  /** A second half with no frame open has left the header of an empty frame in the buffer. */
  let stuck: string | undefined;

  function append(bytes: number[]): number {
    if (checksSize && bytes.length > lacking) return CODE.BAD_FUNCTION_ARGUMENT;
    if (stuck) result.frames.push({ type: stuck, bytes: [] });
    result.frames.at(-1)?.bytes.push(...bytes.slice(0, lacking));
    [lacking, stuck] = [Math.max(0, lacking - bytes.length), undefined];
    return CODE.OK;
  }
  function send({ type, payload, half, opens }: Send): number {
    const bytes = [...payloadBytes(payload, opens ? 0 : half, opens ? half : undefined)];
    if (lacking > 0 || stuck) return opens && !checksSize ? CODE.SEND_ERROR : append(bytes);
    if (opens) {
      result.frames.push({ type, bytes });
      lacking = payloadSize(payload) - bytes.length;
    } else if (checksSize) stuck = type;
    return stuck ? CODE.AGAIN : CODE.OK;
  }
  function pong(ping: ExpectedFrame): number {
    let bytes = [
      ...payloadBytes(
        ping.frame.payload,
        reading.at.pingHeads.get(ping.index) ?? (ping.index === reading.at.index ? reading.at.offset : 0),
      ),
    ];
    if (lacking > 0 || stuck) {
      result.hasSpliced = true;
      const surplus = bytes.slice(lacking);
      const code = append(bytes);
      // curl_ws_recv hands the surplus to the encoder again.
      if (code !== CODE.OK || surplus.length === 0 || reading.traits.receives !== 'call') return code;
      bytes = surplus;
    }
    result.frames.push({ type: bytes.length > 125 ? 'malformed' : 'pong', bytes });
    return CODE.OK;
  }

  for (const call of callsBefore(reading, limit, lastPingOnly)) {
    if ('opens' in call) result.codes.push(send(call));
    else if (pong(call) !== CODE.OK) return { ...result, failsAt: call.index };
  }
  return result;
}

/** Whether the client's frames and the results of its sends are just those of the replay. */
function isAsReplayed(reading: Reading, encoder: Encoder): boolean {
  const { frames, sends } = clientSideOf(reading);
  const replayed = replay(reading, reading.frames.length, encoder);
  const isAsForeseen = ({ frame, crc, cutShort }: ClientFrame, index: number): boolean => {
    const { type, bytes = [] } = replayed.frames[index] ?? {};
    if (frame.type !== type || frame.type === 'malformed') return frame.type === type;
    const whole = Uint8Array.from(bytes);
    // A reset may have discarded the end of it.
    if (cutShort && !endedWell(reading)) return crc !== undefined || toHex(whole).startsWith(frame.hex);
    return (crc ?? checksum([fromHex(frame.hex)])) === checksum([whole]);
  };
  // Format 1 lacks a frame that was never finished.
  const mayLack = endedWell(reading)
    ? Number(frames.every(({ event }) => event === undefined))
    : replayed.frames.length;
  return (
    replayed.hasSpliced &&
    sends.every(({ code }, index) => code === replayed.codes[index]) &&
    frames.length + mayLack >= replayed.frames.length &&
    frames.every(isAsForeseen)
  );
}

/** These releases decode ahead during a pause, so the order of pings and sends is lost. */
function afterPause(reading: Reading): Signature | undefined {
  const { sends, frames } = clientSideOf(reading);
  const [first] = sends;
  if (!first) return undefined;
  return {
    predicts: (breach) =>
      endOfLoss(breach) === CODE.BAD_FUNCTION_ARGUMENT && frameOf(reading, breach)?.answered === true,
    stop: () => ({ frame: 0, event: first.event, concerns: isOnWire, unjudged: sends.length + frames.length }),
  };
}

/** Any other frame that a ping finds unfinished: one in more parts, or one that waits for room. */
function inOtherFrames(reading: Reading): Signature {
  const first = (): Send | undefined =>
    pingedFrame(reading, ({ opens, pushedBack }) => opens || pushedBack !== undefined);
  // After a forbidden call, the trace no longer tells when a frame is unfinished.
  const mayBeOpen = (): boolean =>
    clientSideOf(reading).undefinedCalls > 0 && actionsOf(reading.testCase.client).some(({ fragsize }) => fragsize);
  return {
    predicts: (breach) => endOfLoss(breach) === CODE.BAD_FUNCTION_ARGUMENT && (first() !== undefined || mayBeOpen()),
    stop: wireIsLostFrom(reading, () => first()?.pushedBack ?? first()?.event),
  };
}

export const defect: KnownDefect = {
  id: 'pong-inside-half-sent-frame',
  title: "A pong lands inside the application's half-sent frame",
  ranges: [
    {
      from: '8.1.0',
      broughtBy: '930c00c259',
      fixedIn: '8.16.0',
      fixedBy: ['0b09132877'],
      backport: { onto: '8.15.0', commits: ['37cecfc7b9', 'fa3baabbd8', 'fa9151b41a', '0b09132877'] },
    },
  ],
  impact:
    "If a ping comes while a frame is being sent with CURLWS_OFFSET, the ping's payload ends up in that message, and no pong is sent.",
  signature:
    "The ping's payload is sent as the next bytes of the unfinished frame. A ping or a later send that is longer than the rest of that frame is cut short, or from 8.12.0 fails with BAD_FUNCTION_ARGUMENT (43). After a pause, and for a frame that is not sent in two halves, what the client sends is not judged.",
  drivers: FRAMING,
  uses: ['pings', 'sending'],
  links: [issue(16706), pull(18479), commit('0b09132877')],
  cves: [],
  rules: ['frames-arrive', 'ping-is-answered', 'pong-between-frames', 'pong-echoes-ping', 'send-arrives'],
  witness: 'pings/last-while-half-sent/recv+halves',
  workaround: {
    text: 'Send each frame in one call of curl_ws_send.',
    provedBy: 'pings/last-while-half-sent/recv+send',
  },
  recognise(reading) {
    if (!reading.frames.some(({ answered }) => answered)) return undefined;
    if (!actionsOf(reading.testCase.client).some(({ inHalves }) => inHalves)) return inOtherFrames(reading);
    if (reading.transfer.events.some((event) => event.is === 'chunk' && event.answer === 'pause'))
      return afterPause(reading);
    return {
      predicts(breach) {
        const { frame = 0 } = breach;
        if (endOfLoss(breach) === CODE.BAD_FUNCTION_ARGUMENT)
          return ENCODERS.some((each) => each.checksSize && replay(reading, frame + 1, each).failsAt === frame);
        return isOnWire(breach) && ENCODERS.some((encoder) => isAsReplayed(reading, encoder));
      },
    };
  },
};

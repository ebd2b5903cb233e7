import type { WebSocket } from 'ws';
import { type Frame, OPCODE, type Script } from '../model/case/case.ts';
import { floods, type Step, stepsOf } from '../model/case/conversation.ts';
import { payloadBytes } from '../model/case/payload.ts';
import { FRAME_TYPES, type FrameType } from '../model/case/vocabulary.ts';
import { frameIndexAt, type Wire, wireOf, wirePieces } from '../model/case/wire.ts';
import type { SentFrame, TraceEvent, WaitEvent } from '../model/trace/trace.ts';
import { awaitedFrames } from './awaited-frames.ts';
import type { Channel } from './channel.ts';
import { listen } from './listener.ts';
import type { RecordCutter } from './record-cutter.ts';

/** A longer write is streamed in blocks of this size, so that memory stays flat. */
const BLOCK = 1 << 20;

/** Empty, since nothing else makes so many pongs of so few bytes. */
const FLOOD_PING = Buffer.from([0x89, 0]);
/**
 * A flood is 512 KiB of pings, in writes of 16 KiB, so that a library reads no more than it can deal with. When the
 * server reads again, as many single pings draw out the pongs that the library has kept.
 */
const FLOOD = { writes: 32, pings: 8192 };
/**
 * A single ping that draws more bytes than one pong under TLS is followed by one more, up to a limit. While its
 * segments wait for acknowledgement, a socket can be full again after ten pongs.
 */
const DRAWING = { bytes: 40, mostPings: 60_000 };

/** The script's steps, and those that put nothing of the wire within the client's reach. */
export type Move =
  | Step
  | { do: 'head'; from: number; to: number }
  | { do: 'half-record'; from: number; to: number }
  | { do: 'pings'; count: number };

/** Why a step waits no longer for the client. */
export type Reason = Exclude<WaitEvent['until'], 'frame'>;

/** What a script may need beside the channel. */
export interface Equipment {
  cutter?: RecordCutter;
  /** The ordinary ws server that has answered the request, if the script has one. */
  peer?: WebSocket;
}

/** One script on one connection. Its owner decides when each step is taken. */
export interface Playback {
  next(): Move | undefined;
  /** Takes the next step. `because` is why a wait or a reset waits no longer for libcurl. */
  step(because?: Reason): void;
  /** After the last step: settles once the kernel has taken the end, which Node hands it a moment later. */
  untilEnded(): Promise<void> | undefined;
  /** Whether the next step is a wait, and its frame has come. */
  hasAwaitedFrame(): boolean;
  /** The TCP bytes sent so far, or undefined while some are still on their way to the kernel. */
  bytesSent(): number | undefined;
  /** Without TLS: how many of those are not of the wire, such as the HTTP response's head. */
  bytesBesideWire(): number;
  isReading(): boolean;
  /** Whether it has taken in so many TCP bytes, or does not read. */
  hasHeard(count: number): boolean;
  bytesHeard(): number;
  ports: Channel['ports'];
  /** How many empty pings it has sent for a flood, and how many empty pongs have come. */
  floodCounts(): { pings: number; pongs: number };
  /** Once the client has closed its side: notes its last frames, and gives all that it sent. */
  finish(): Promise<SentFrame[]>;
}

function sendAsPeer(peer: WebSocket, { opcode, fin, payload }: Frame): void {
  const data = Buffer.from(payloadBytes(payload));
  if (opcode === OPCODE.ping) peer.ping(data);
  else if (opcode === OPCODE.pong) peer.pong(data);
  else if (opcode !== OPCODE.close) peer.send(data, { fin, binary: opcode === OPCODE.binary });
  else if (data.length === 0) peer.close();
  else peer.close(data.readUInt16BE(), data.subarray(2));
}

/** Small pieces are cheaper joined, and large ones as they are. */
function partsOf(wire: Wire, from: number, to: number): Uint8Array[] {
  const pieces = [...wirePieces(wire, from, to)];
  return to - from < 4096 * pieces.length ? [Buffer.concat(pieces)] : pieces;
}

function headMoves({ handshake }: Script, head: string): Move[] {
  const cuts = handshake?.cuts;
  if (!cuts) return head ? [{ do: 'head', from: 0, to: head.length }] : [];
  const inside = cuts === 'every' ? Array.from(head, (_, at) => at) : cuts.toSorted((a, b) => a - b);
  const ends = [...new Set([...inside, head.length])].filter((at) => at > 0 && at <= head.length);
  return ends.map((to, i) => ({ do: 'head', from: ends[i - 1] ?? 0, to }));
}

function wireMoves(script: Script, canCut: boolean): Move[] {
  const steps = stepsOf(script);
  const withPings = (step: Step): Move[] => {
    const count = step.do === 'flood' ? FLOOD.pings : Number(step.do === 'read-again');
    return [step, ...Array.from({ length: count && FLOOD.writes }, (): Move => ({ do: 'pings', count }))];
  };
  const halved = (step: Step): Move[] => (step.do === 'write' ? [{ ...step, do: 'half-record' }, step] : [step]);
  return canCut ? steps.flatMap(halved) : floods(script) ? steps.flatMap(withPings) : steps;
}

const frameAwaitedBy = (move: Move | undefined): FrameType | undefined =>
  move?.do === 'wait' ? FRAME_TYPES.find((type) => type === move.for) : undefined;

/** Writes the first piece of the response's head at once. */
export function play(
  script: Script,
  head: string,
  channel: Channel,
  note: (event: TraceEvent) => void,
  { peer, cutter }: Equipment = {},
): Playback {
  const wire = wireOf(script);
  const steps = [...headMoves(script, head), ...wireMoves(script, cutter !== undefined)];
  const listener = listen(channel, floods(script));
  let besideWire = channel.bytesWritten() + head.length;
  const expecting = awaitedFrames(wire, listener.frames);
  let ending: Promise<void> | undefined;
  let taken = 0;
  let noted = 0;
  let heardAtPing = 0;
  let addedPings = 0;
  let pings = 0;
  /** While a long write goes out in blocks: where it ends, or a later one that waits behind it. */
  let streamingTo: number | undefined;
  /** The end of the head, when it goes in one write with the start of the wire. */
  let joined: Buffer | undefined;

  function noteHeard(): void {
    for (let frame = listener.frames[noted]; frame; frame = listener.frames[++noted]) note(frame);
  }

  function stream(from: number, to: number): void {
    const end = Math.min(to, from + BLOCK);
    streamingTo = end < to ? to : undefined;
    const parts = partsOf(wire, from, end);
    channel.write(joined ? [joined, ...parts] : parts, end < to ? () => stream(end, streamingTo ?? to) : undefined);
    joined = undefined;
  }

  function write(from: number, to: number): void {
    const { frame, end } = (peer && wire.frames[frameIndexAt(wire, from)]) ?? {};
    // ws would hold a long frame in memory twice over. A legal frame has only one encoding, so ours is the same.
    if (streamingTo) streamingTo = to;
    else if (script.peer && peer && frame && end === to && to - from <= BLOCK) sendAsPeer(peer, frame);
    else stream(from, to);
  }

  function writeHead(from: number, to: number): void {
    const piece = Buffer.from(head.slice(from, to), 'latin1');
    if (to === head.length && script.withHandshake && steps[taken]?.do === 'write') {
      joined = piece;
      step();
    } else channel.write([piece]);
  }

  function writePings(count: number): void {
    const heard = channel.bytesHeard();
    if (count === 1 && heard - heardAtPing > DRAWING.bytes && addedPings++ < DRAWING.mostPings) {
      steps.splice(taken, 0, { do: 'pings', count });
    }
    heardAtPing = heard;
    pings += count;
    besideWire += FLOOD_PING.length * count;
    channel.write([Buffer.alloc(FLOOD_PING.length * count, FLOOD_PING)]);
  }

  function end(how: Script['end']): void {
    const isFlushed = channel.bytesSent() !== undefined;
    const ended = channel.end(how);
    // Behind bytes that wait for the client to read, the end could take for ever.
    if (isFlushed) ending = ended;
  }

  function act(move: Move): void {
    if (move.do === 'head') writeHead(move.from, move.to);
    else if (move.do === 'half-record') {
      cutter?.cut();
      write(move.from, move.to);
    } else if (move.do === 'write') {
      if (cutter) cutter.release();
      else write(move.from, move.to);
    } else if (move.do === 'pings') writePings(move.count);
    else if (move.do === 'end') end(move.how);
    else if (move.do === 'stop-reading' || move.do === 'read-again') channel.setReading(move.do === 'read-again');
  }

  function step(because?: Reason): void {
    if (because && steps[taken]?.do === 'pings') {
      // A library that stops reading gets no more of this flood.
      while (steps[taken]?.do === 'pings') taken++;
      note({ is: 'wait', for: 'back-pressure', until: because });
      return;
    }
    const next = steps[taken++];
    if (!next) return;
    noteHeard();
    if (next.do === 'write') {
      note({ is: 'write', to: next.to });
      expecting.onWrite(next.to);
    } else if (next.do === 'end') {
      note(because === 'idle' ? { is: 'shut', idle: true } : { is: 'shut' });
    } else if (next.do === 'wait') {
      const type = frameAwaitedBy(next);
      note({ is: 'wait', for: next.for, until: type && expecting.take(type) ? 'frame' : (because ?? 'deadline') });
    } else if (next.do !== 'head' && next.do !== 'half-record' && next.do !== 'pings') note({ is: next.do });
    if (channel.isOpen()) act(next);
  }

  if (head) step();
  return {
    next: () => steps[taken],
    step,
    untilEnded: () => ending,
    hasAwaitedFrame() {
      const type = frameAwaitedBy(steps[taken]);
      return type !== undefined && expecting.hasCome(type);
    },
    bytesSent: () => (streamingTo ? undefined : channel.bytesSent()),
    bytesBesideWire: () => besideWire,
    isReading: channel.isReading,
    ports: channel.ports,
    floodCounts: () => ({ pings, pongs: listener.floodPongs() }),
    hasHeard: channel.hasHeard,
    bytesHeard: channel.bytesHeard,
    async finish() {
      // A server that has stopped reading would never see the client close.
      channel.setReading(true);
      await channel.closed;
      const messages = listener.end();
      noteHeard();
      return messages;
    },
  };
}

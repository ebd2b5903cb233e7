import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import { type Frame, OPCODE, type Script } from '../model/case.ts';
import { type Step, stepsOf } from '../model/conversation.ts';
import { concat, payloadBytes } from '../model/payload.ts';
import type { SentFrame, TraceEvent } from '../model/trace.ts';
import { frameIndexAt, wireOf, wirePieces } from '../model/wire.ts';
import { awaitedFrames } from './awaited-frames.ts';
import { listen } from './listener.ts';

/** A longer write is streamed in blocks of this size, so that memory stays flat. */
const BLOCK = 1 << 20;

export interface Connection {
  socket: Socket;
  /** The TCP socket: `socket` itself, or the one under its TLS. */
  tcp: Socket;
  /** Set once the upgrade has been accepted. */
  peer?: WebSocket;
}

/** One script on one connection. Its owner decides when each step is taken. */
export interface Playback {
  next(): Step | undefined;
  /** Takes the next step. `because` is why a wait or a reset waits no longer for libcurl. */
  step(because?: 'idle' | 'deadline'): void;
  /** Whether the next step is a wait, and its frame has come. */
  hasAwaitedFrame(): boolean;
  /** The TCP bytes sent so far, or undefined while some are still on their way to the kernel. */
  bytesSent(): number | undefined;
  /** Without TLS: how many of those are the HTTP response's head. */
  headLength: number;
  /** The TCP bytes that it has taken in, or undefined while it does not read. */
  bytesHeard(): number | undefined;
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

export function play(script: Script, { socket, tcp, peer }: Connection, note: (event: TraceEvent) => void): Playback {
  const wire = wireOf(script);
  const steps = stepsOf(script);
  const listener = listen(socket);
  const expecting = awaitedFrames(wire, listener.frames);
  let [taken, noted] = [0, 0];
  let streaming = false;

  function noteHeard(): void {
    for (const frame of listener.frames.slice(noted)) note(frame);
    noted = listener.frames.length;
  }

  function stream(from: number, to: number): void {
    const end = Math.min(to, from + BLOCK);
    streaming = end < to;
    const more = (error?: Error | null): void => void (error || stream(end, to));
    // Small pieces are cheaper joined, and large ones as they are. Corked, they still make one write.
    const pieces = [...wirePieces(wire, from, end)];
    const parts = end - from < 4096 * pieces.length ? [concat(pieces)] : pieces;
    socket.cork();
    for (const [i, part] of parts.entries()) socket.write(part, streaming && i === parts.length - 1 ? more : undefined);
    socket.uncork();
  }

  function write(from: number, to: number): void {
    const { frame, end } = wire.frames[frameIndexAt(wire, from)] ?? {};
    // ws would hold a long frame in memory twice over. A legal frame has only one encoding, so ours is the same.
    if (script.peer && peer && frame && end === to && to - from <= BLOCK) sendAsPeer(peer, frame);
    else stream(from, to);
  }

  function end(how: Script['end']): void {
    if (how === 'reset') tcp.resetAndDestroy();
    else if (how === 'fin') tcp.end();
    else socket.end();
  }

  function step(because?: 'idle' | 'deadline'): void {
    const next = steps[taken++];
    if (!next) return;
    noteHeard();
    if (next.do === 'write') {
      note({ is: 'write', to: next.to });
      expecting.onWrite(next.to);
      if (!socket.destroyed) write(next.from, next.to);
    } else if (next.do === 'end') {
      note(because === 'idle' ? { is: 'shut', idle: true } : { is: 'shut' });
      if (!socket.destroyed) end(next.how);
    } else if (next.do === 'wait') {
      note({ is: 'wait', for: next.for, until: expecting.take(next.for) ? 'frame' : (because ?? 'deadline') });
    } else {
      note({ is: next.do });
      socket[next.do === 'stop-reading' ? 'pause' : 'resume']();
    }
  }

  return {
    next: () => steps[taken],
    step,
    hasAwaitedFrame() {
      const next = steps[taken];
      return next?.do === 'wait' && expecting.hasCome(next.for);
    },
    bytesSent: () => (streaming || socket.writableLength > 0 ? undefined : tcp.bytesWritten),
    headLength: tcp.bytesWritten,
    bytesHeard: () => (socket.destroyed || socket.isPaused() ? undefined : socket.readableLength ? 0 : tcp.bytesRead),
    async finish() {
      // A server that has stopped reading would never see the client close.
      socket.resume();
      const messages = await listener.messages;
      noteHeard();
      return messages;
    },
  };
}

// The catalogue for a binding's own tests: a server that plays any case, and what each case holds.

import type { Socket } from 'node:net';
import { playToVisitor } from '../harness/outside/visitor.ts';
import { expectedOf } from '../judge/programs/expected.ts';
import { type Case, OPCODE, type ScriptStep } from '../model/case/case.ts';
import { concat, payloadBytes } from '../model/case/payload.ts';
import { wireOf, wirePieces } from '../model/case/wire.ts';
import { messageOf, UserError } from '../model/errors.ts';
import { payloadsOf } from '../model/obligations/messages.ts';
import { obligationsOf } from '../model/obligations/obligations.ts';
import { LONGEST_WIRE, outgoingOf } from '../model/program/program-cases.ts';
import { describeEvent } from '../model/text/describe-events.ts';
import type { HeardEvent, TraceEvent } from '../model/trace/trace.ts';
import type { Booking } from '../servers/booking.ts';
import { startServer } from '../servers/server.ts';
import { libraryCases, programCases } from './list.ts';
import type { RunOptions } from './run-options.ts';

/** What a case sends, and what a client's user must see of it. */
export interface CaseContent {
  id: string;
  about: string;
  /** All that the server writes after the head of its response. */
  wire: Uint8Array;
  /** The offsets in `wire` at which a new write starts. */
  cuts: number[];
  steps: ScriptStep[];
  /** `optional` names the open matter under which a client need not hand this message over, or any after it. */
  messages: { type: 'text' | 'binary'; data: Uint8Array; optional?: string }[];
  /** Whether the client must end with an error, must end without one, or may do either. */
  ending: 'error' | 'clean' | 'either';
  close?: { code: number | null; reason: Uint8Array };
  /** What a client program is told to send once it is connected. */
  send: { type: string; data: Uint8Array }[];
  /** The headers that the client must add to its request, for the rest to be true. */
  headers?: string[];
}

/** Throws a UserError for a case of more than 64 MiB. */
export function contentOf({ id, about, script, client }: Case): CaseContent {
  const wire = wireOf(script);
  if (wire.length > LONGEST_WIRE) {
    throw new UserError(`${id} has ${wire.length} bytes, which is too many to list`, 'Leave it out. "serve" plays it.');
  }
  const isRefused = obligationsOf({ id, about, script, client }).mustRefuseUpgrade;
  const { messages, refusable, ending, last } = expectedOf({
    id,
    about,
    client,
    script: script.response || isRefused ? { frames: [] } : script,
  });
  const copy = (pieces: Iterable<Uint8Array>): Uint8Array => concat(pieces).slice();
  const body = last?.frame.opcode === OPCODE.close && ending === 'close' ? payloadBytes(last.frame.payload) : undefined;
  const [high, low = 0] = body ?? [];
  const endings = { violation: 'error', close: 'clean', open: 'either' } as const;
  return {
    id,
    about,
    wire: copy(wirePieces(wire)),
    cuts: wire.writeEnds.slice(0, -1),
    steps: script.steps ?? [],
    messages: messages.map(({ type, frames, end, optional }) => {
      const matter = optional ?? refusable.find(({ frame }) => frame.start < end)?.matter;
      return { type, data: copy(payloadsOf(frames)), ...(matter && { optional: matter }) };
    }),
    ending: isRefused ? 'error' : endings[refusable.length > 0 ? 'open' : ending],
    ...(body && { close: { code: high === undefined ? null : 256 * high + low, reason: body.slice(2) } }),
    send: outgoingOf(client).map(({ type, payload }) => ({ type, data: copy([payloadBytes(payload)]) })),
    ...(client.headers && { headers: client.headers }),
  };
}

/** One connection, once it is closed. */
export interface Visit {
  id: string;
  /** The client's frames, as they were on the wire. */
  frames: HeardEvent[];
  /** Those and the server's waits, a sentence each. */
  story: string[];
}

export interface ServeOptions extends Pick<RunOptions, 'cases'> {
  /** By default, a free one. The address is always 127.0.0.1. */
  port?: number;
  /** Serve wss, with a self-signed certificate. */
  tls?: boolean;
  onVisit?: (visit: Visit) => void;
  /** Told of a request that names no case, and is answered with 404. */
  onUnknown?: (path: string) => void;
}

export interface CaseServer {
  /** `ws://127.0.0.1:PORT`. A case is at `${url}/${id}`. */
  url: string;
  /** Stops listening, and drops the connections that are open. */
  close(): Promise<void>;
}

/** A client may or may not escape the `+` of an id. */
function idIn(path: string): string {
  const id = path.slice(1).replace(/\?.*/s, '');
  try {
    return decodeURIComponent(id);
  } catch {
    return id;
  }
}

/** Plays any case to whoever connects at its id, as often as asked, with its cuts in lock step. */
export async function serve(options: ServeOptions = {}): Promise<CaseServer> {
  const { port, tls = false, onVisit, onUnknown } = options;
  const source = { cases: options.cases, slow: true };
  const cases = new Map<string, Case>();
  for (const each of programCases(source)) cases.set(each.id.replace(/\/[^/]*$/, ''), each).set(each.id, each);
  for (const each of libraryCases(source)) cases.set(each.id, each);
  const visits = new Map<Socket, Promise<void>>();

  function unbooked(path: string): Booking | undefined {
    const id = idIn(path);
    const testCase = cases.get(id);
    if (!testCase) return void onUnknown?.(path);
    const { script, client } = testCase;
    const events: TraceEvent[] = [];
    function report(): void {
      const story = events.flatMap((event) =>
        event.is === 'heard' || event.is === 'wait' ? describeEvent(event, client).join(' ') : [],
      );
      onVisit?.({ id, frames: events.filter((event) => event.is === 'heard'), story });
    }
    return {
      script,
      note: (event) => void events.push(event),
      begin(playback, connection) {
        const { socket } = connection;
        visits.set(
          socket,
          playToVisitor(playback, connection)
            .then(report)
            .finally(() => visits.delete(socket)),
        );
      },
    };
  }

  const server = await startServer({ tls, port, unbooked }).catch((error: unknown) => {
    throw new UserError(
      `cannot listen on port ${port ?? 0}: ${messageOf(error)}`,
      'Choose another port, or none for a free one.',
    );
  });
  return {
    url: `${tls ? 'wss' : 'ws'}://127.0.0.1:${server.port}`,
    async close() {
      server.close();
      for (const socket of visits.keys()) socket.destroy();
      await Promise.all(visits.values());
    },
  };
}

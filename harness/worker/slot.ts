// The native memory and the prepared calls of one transfer. A later transfer in the same place takes them over.
import type { WsRecord } from '../../model/trace.ts';
import type { Call } from '../native/chain.ts';
import { ERROR_SIZE } from '../native/curl.ts';
import type { LoadedCurl } from '../native/load.ts';
import { allocate, type Block, intsOf } from '../native/memory.ts';
import { recordCopy } from '../native/record.ts';
import { type Glance, SocketQuestions } from '../native/socket.ts';

/** One call of curl_ws_meta. */
export interface MetaQuestion {
  meta: Call;
  calls: Call[];
  record(): WsRecord | null;
}

/** What the harness wants to know whenever libcurl stops. It is asked natively, before JavaScript runs. */
export interface Questions {
  calls: Call[];
  record(): WsRecord | null;
  glance: Glance;
}

export interface Slot {
  /** Its place among the transfers that run at once. */
  index: number;
  /** CURLOPT_ERRORBUFFER. */
  errorBuffer: Block;
  /** CURLOPT_SOCKOPTDATA: libcurl's socket, as an int. */
  socket: Block;
  /** CURLOPT_WRITEFUNCTION. It asks `inWrite`, and then for the record `again`. */
  write: bigint;
  inWrite: Questions;
  again: MetaQuestion;
  afterCall: Questions;
  /** For any other moment. The others may then be in a chain that is still running. */
  alone: MetaQuestion;
  useHandle(easy: bigint): void;
  /** Aims the questions at the socket that libcurl has made, and gives it. */
  takeSocket(): number;
  forgetSocket(): void;
}

function metaQuestion({ curl, hasLen }: LoadedCurl): MetaQuestion {
  const meta = curl.prepare('curl_ws_meta');
  const { call, record } = recordCopy(meta.resultAddress(), hasLen);
  return { meta, calls: [meta, call], record };
}

export function makeSlot(library: LoadedCurl, index: number, makeWrite: (first: Call[]) => bigint): Slot {
  const [first, again, between, alone] = [
    metaQuestion(library),
    metaQuestion(library),
    metaQuestion(library),
    metaQuestion(library),
  ];
  const [inWrite, afterCall] = [new SocketQuestions(), new SocketQuestions()];
  const metas = [first, again, between, alone].map(({ meta }) => meta);
  const socket = allocate(4);
  const caught = intsOf(socket);
  function takeSocket(): number {
    const fd = caught[0] ?? -1;
    inWrite.aim(fd);
    afterCall.aim(fd);
    return fd;
  }
  const joined = ({ calls, record }: MetaQuestion, glance: SocketQuestions): Questions => ({
    calls: [...calls, ...glance.calls],
    record,
    glance,
  });
  return {
    index,
    errorBuffer: allocate(ERROR_SIZE + 1),
    socket,
    write: makeWrite([...first.calls, ...inWrite.calls, ...again.calls]),
    inWrite: joined(first, inWrite),
    again,
    afterCall: joined(between, afterCall),
    alone,
    useHandle(easy) {
      for (const meta of metas) meta.setAt(0, easy);
    },
    takeSocket,
    forgetSocket() {
      caught[0] = -1;
      takeSocket();
    },
  };
}

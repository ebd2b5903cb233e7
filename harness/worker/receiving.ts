// One call of curl_ws_recv or curl_easy_recv, and what it gave.
import { DEFAULT_RECV_BUFFER } from '../../model/case.ts';
import { traitsOf } from '../../model/drivers.ts';
import type { Span } from '../../model/payload.ts';
import type { Call } from '../native/chain.ts';
import type { LoadedCurl } from '../native/load.ts';
import { allocate, type Block, intsOf } from '../native/memory.ts';
import { recordCopy } from '../native/record.ts';
import type { Observation } from './recorder.ts';
import type { LiveTransfer } from './transfer.ts';

/** Follows the buffer, to show a write past `buflen`. */
const CANARY = { byte: 0xa5, size: 16 };

export const receivesRaw = ({ testCase }: LiveTransfer): boolean => traitsOf(testCase.client.driver).raw === 'always';

export interface Receiver {
  /** The call and a copy of its record, for a chain. */
  calls(easy: bigint, buflen: number): Call[];
  /** These three tell of the last call. The other two mean something only if it returned OK. */
  code(): number;
  observation(): Observation;
  bytes(): Span;
}

function makeReceiver({ curl, hasLen }: LoadedCurl, name: string): Receiver {
  const outputs = allocate(16);
  const ints = intsOf(outputs);
  const recordOutput = outputs.address + 8n;
  const call = curl.prepare(name).set([0, 0, 0, outputs.address, recordOutput]);
  const copy = recordCopy(recordOutput, hasLen, call.resultAddress());
  const both = [call, copy.call];
  let buffer: Block = allocate(DEFAULT_RECV_BUFFER + CANARY.size);
  let room = 0;
  const size = (): number => ((ints[0] ?? 0) >>> 0) + 2 ** 32 * ((ints[1] ?? 0) >>> 0);

  function isOverrun(): boolean {
    for (let at = room; at < room + CANARY.size; at++) if (buffer.bytes[at] !== CANARY.byte) return true;
    return false;
  }
  return {
    calls(easy, buflen) {
      if (buffer.bytes.length < buflen + CANARY.size) buffer = allocate(2 * buflen + CANARY.size);
      room = buflen;
      for (let at = room; at < room + CANARY.size; at++) buffer.bytes[at] = CANARY.byte;
      ints.fill(0);
      call
        .setAt(0, easy)
        .setAt(1, buflen > 0 ? buffer.address : 0)
        .setAt(2, buflen);
      return both;
    },
    code: () => call.int(),
    observation: () => ({
      size: size(),
      record: copy.record(),
      peek: room === 0 || undefined,
      overrun: isOverrun() || undefined,
    }),
    bytes: () => ({ bytes: buffer.bytes, at: 0 }),
  };
}

/** A worker has one library, and receives on one handle at a time. */
const receivers: Record<string, Receiver> = {};

export function receiverFor(transfer: LiveTransfer): Receiver {
  const name = receivesRaw(transfer) ? 'curl_easy_recv' : 'curl_ws_recv';
  receivers[name] ??= makeReceiver(transfer.library, name);
  return receivers[name];
}

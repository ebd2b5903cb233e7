// One call of curl_ws_recv or curl_easy_recv, and what it gave.
import { DEFAULT_RECV_BUFFER } from '../../model/case.ts';
import { traitsOf } from '../../model/drivers.ts';
import type { NativeCall } from '../native/curl.ts';
import { allocate, type Block, readRecord } from '../native/memory.ts';
import type { Observation } from './recorder.ts';
import type { LiveTransfer } from './transfer.ts';

/** Follows the buffer, to show a write past `buflen`. */
const CANARY = Buffer.alloc(16, 0xa5);

const outputs = allocate(16);
const outputWords = new BigUint64Array(outputs.bytes.buffer, outputs.bytes.byteOffset, 2);
const recordOutput = outputs.address + 8n;
let buffer: Block = allocate(DEFAULT_RECV_BUFFER + CANARY.length);

export const receivesRaw = ({ testCase }: LiveTransfer): boolean => traitsOf(testCase.client.driver).raw === 'always';

export function receiveCall(transfer: LiveTransfer, buflen: number): NativeCall {
  if (buffer.bytes.length < buflen + CANARY.length) buffer = allocate(2 * buflen + CANARY.length);
  buffer.bytes.set(CANARY, buflen);
  outputWords.fill(0n);
  const target = buflen > 0 ? buffer.address : 0n;
  return receivesRaw(transfer)
    ? ['curl_easy_recv', transfer.easy, target, BigInt(buflen), outputs.address]
    : ['curl_ws_recv', transfer.easy, target, BigInt(buflen), outputs.address, recordOutput];
}

/** What that call gave, if it returned OK. */
export function received({ library }: LiveTransfer, buflen: number): Observation {
  const size = Number(outputWords[0]);
  const observation: Observation = {
    size,
    record: readRecord(BigInt.asIntN(64, outputWords[1] ?? 0n), library.hasLen),
  };
  if (buflen === 0) observation.peek = true;
  if (CANARY.compare(buffer.bytes, buflen, buflen + CANARY.length) !== 0) observation.overrun = true;
  return observation;
}

export const receivedBytes = (size: number): Buffer => buffer.bytes.subarray(0, size);

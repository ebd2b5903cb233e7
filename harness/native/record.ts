// Reads a chunk and its record out of libcurl's memory.
import { crc32 } from 'node:zlib';
import type { ChunkFields, RecordFields } from '../bridge/protocol.ts';
import { bytesAt } from './callback.ts';

/** Before 7.88.0 the struct ends after `bytesleft`, and what follows it must not be read. */
export function readRecord(address: bigint, hasLen: boolean): RecordFields {
  if (!address) return null;
  const bytes = bytesAt(address, hasLen ? 32 : 24);
  const [age, flags] = [bytes.readInt32LE(0), bytes.readInt32LE(4)];
  const [offset, bytesleft] = [`${bytes.readBigInt64LE(8)}`, `${bytes.readBigInt64LE(16)}`];
  return hasLen ? [age, flags, offset, bytesleft, `${bytes.readBigUInt64LE(24)}`] : [age, flags, offset, bytesleft];
}

export const chunkFields = (size: number, bytes: Buffer, record: RecordFields): ChunkFields => ({
  size,
  crc: bytes.length > 0 ? crc32(bytes) : 0,
  head: bytes.toString('hex', 0, 8),
  record,
});

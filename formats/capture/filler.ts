// Payloads that keep a capture's lengths and equalities, and nothing else of it.
import { hash } from 'node:crypto';
import { OPCODE, type Payload } from '../../model/case/case.ts';
import { concat, payloadBytes, toHex } from '../../model/case/payload.ts';

export type PayloadMaker = (bytes: Uint8Array, opcode: number) => Payload;

/** Gives a maker for one connection. A close keeps its code. */
export function fillerMaker(): PayloadMaker {
  const seeds = new Map<string, number>();
  return (bytes, opcode) => {
    const digest = hash('sha1', bytes);
    const seed = seeds.get(digest) ?? seeds.size + 1;
    seeds.set(digest, seed);
    const filler = { size: bytes.length, seed };
    if (opcode !== OPCODE.close) return filler;
    return { hex: toHex(concat([bytes.subarray(0, 2), payloadBytes(filler).subarray(2)])) };
  };
}

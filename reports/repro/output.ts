// What the server writes: the head of the response, and the wire.
import { acceptFor } from '../../model/case/accept.ts';
import type { Client } from '../../model/case/case.ts';
import { ACCEPT, responseHead, valuesOf } from '../../model/case/handshake.ts';
import { wireOf } from '../../model/case/wire.ts';
import { type Stretch, stretchOf, wireParts } from './bytes.ts';
import { block } from './c-text.ts';
import type { WireInC } from './delivery.ts';
import type { Contribution, Plan } from './plan.ts';

/** The example of RFC 6455, 1.3. With a key whose answer is known, the server needs no SHA-1. */
const KNOWN_KEY = 'dGhlIHNhbXBsZSBub25jZQ==';
/** This many writes of one size become a loop. */
const SHORTEST_LOOP = 6;
const MOST_SPELLED_WRITES = 100;
/** One send() takes less than 2 GiB. */
const LONGEST_PUT = 2 ** 30;

/** The header that the application adds, so that the response can be written out. */
export function knownKeyHeader({ testCase: { script, client }, has }: Plan): string[] {
  const own = client.headers ?? [];
  const isNeeded = responseHead(script, own).includes(ACCEPT) && !has('request');
  return isNeeded && valuesOf(own, 'Sec-WebSocket-Key').length === 0 ? [`Sec-WebSocket-Key: ${KNOWN_KEY}`] : [];
}

/** The Sec-WebSocket-Accept for the key that the application sets. */
export const knownAccept = ({ headers = [] }: Client): string =>
  acceptFor(valuesOf(headers, 'Sec-WebSocket-Key')[0] ?? KNOWN_KEY);

interface Writes {
  from: number;
  size: number;
  times: number;
}

/** The writes that end at these offsets, where a row of equal ones is one entry. */
function writesOf(from: number, ends: number[]): Writes[] {
  const rows: Writes[] = [];
  for (const [i, end] of ends.entries()) {
    const start = ends[i - 1] ?? from;
    const last = rows.at(-1);
    if (last?.size === end - start) last.times++;
    else rows.push({ from: start, size: end - start, times: 1 });
  }
  return rows.flatMap((row) =>
    row.times >= SHORTEST_LOOP
      ? row
      : Array.from({ length: row.times }, (_, i) => ({ from: row.from + i * row.size, size: row.size, times: 1 })),
  );
}

const hasLoop = (ends: number[]): boolean => writesOf(0, ends).some(({ times }) => times > 1);

function putCode(stretch: Stretch, { from, size, times }: Writes, put: string): string[] {
  if (times > 1) {
    const loop = `for(size_t at = ${from}; at < ${from + size * times}; at += ${size})`;
    return [block(loop, `${put}(${stretch.pointer()} + at, ${size});`)];
  }
  const starts = Array.from({ length: Math.ceil(size / LONGEST_PUT) }, (_, i) => from + i * LONGEST_PUT);
  return starts.map((start) => `${put}(${stretch.argument(start, Math.min(from + size, start + LONGEST_PUT))});`);
}

/** The response's head and the wire. They are one stretch where one write holds some of both. */
export interface Output extends Contribution {
  wire: WireInC;
  fillAccept: string[];
  head(put: string): string[];
  /** The writes that begin at this wire offset, and end at those. */
  writes(from: number, ends: number[], put: string): string[];
}

export function outputOf(plan: Plan): Output {
  const { script, client } = plan.testCase;
  const template = responseHead(script, client.headers ?? []);
  const computes = plan.has('request') && template.includes(ACCEPT);
  const accept = computes ? `${'.'.repeat(27)}=` : knownAccept(client);
  const text = template.replaceAll(ACCEPT, accept);
  const { cuts = [] } = script.handshake ?? {};
  const inside = cuts === 'every' ? Array.from(text, (_, at) => at) : cuts.toSorted((a, b) => a - b);
  const headEnds = [...new Set([...inside, text.length])].filter((at) => at > 0 && at <= text.length);

  const { writeEnds } = wireOf(script);
  const isJoined = Boolean(script.withHandshake) && writeEnds.length > 0;
  const headPart = { bytes: Buffer.from(text, 'latin1') };
  const headIsArray = computes || hasLoop(headEnds);
  const isArray =
    hasLoop(writeEnds) ||
    writeEnds.length > MOST_SPELLED_WRITES ||
    (plan.isUnframed && plan.has('chunks')) ||
    (isJoined && headIsArray);
  const wire = stretchOf('wire', [...(isJoined ? [headPart] : []), ...wireParts(wireOf(script))], isArray);
  const head = isJoined ? wire : stretchOf('response', [headPart], headIsArray);
  const shift = isJoined ? text.length : 0;
  const lastCut = headEnds.at(-2) ?? 0;
  const pieces = template.split(ACCEPT).slice(0, -1);
  return {
    definitions: { ...wire.definitions, ...head.definitions },
    setUp: wire.setUp,
    wire: { pointer: (from) => wire.pointer(shift + from), isConstant: wire.isConstant },
    fillAccept: computes
      ? pieces.map((_, i) => `write_accept(${head.pointer(pieces.slice(0, i + 1).join(accept).length)});`)
      : [],
    head: (put) => writesOf(0, isJoined ? headEnds.slice(0, -1) : headEnds).flatMap((row) => putCode(head, row, put)),
    writes(from, ends, put) {
      const shifted = ends.map((end) => end + shift);
      return writesOf(isJoined && from === 0 ? lastCut : from + shift, shifted).flatMap((row) =>
        putCode(wire, row, put),
      );
    },
  };
}

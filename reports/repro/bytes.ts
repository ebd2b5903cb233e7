// A stretch of bytes as C: string literals where they are few, and otherwise an array that main() fills.

import type { Frame, Payload } from '../../model/case/case.ts';
import { concat, payloadBytes, payloadSize } from '../../model/case/payload.ts';
import { type PlacedFrame, type Wire, wireOf, wirePieces } from '../../model/case/wire.ts';
import { type Definitions, literal, type Run } from './c-text.ts';

/** A generated payload up to this size is written out. A longer one is any filler. */
const LONGEST_SPELLED = 130;
/** A longer array is mapped and its filler is zeros, which take no memory. */
const LONGEST_FILLED = 2 ** 27;

export type Part = Run | { filler: number };

export const sizeOf = (part: Part): number => ('filler' in part ? part.filler : part.bytes.length);

export function payloadPart(payload: Payload, from = 0, to = payloadSize(payload)): Part {
  return 'size' in payload && to - from > LONGEST_SPELLED
    ? { filler: to - from }
    : { bytes: payloadBytes(payload, from, to) };
}

function frameParts(wire: Wire, { frame, header, start, payloadStart, end }: PlacedFrame): Part[] {
  const payload = payloadPart(frame.payload, 0, Math.max(0, end - payloadStart));
  const isMasked = frame.mask && 'bytes' in payload;
  return [
    { bytes: header.subarray(0, end - start), asHex: true },
    isMasked ? { bytes: concat(wirePieces(wire, payloadStart, end)) } : payload,
  ];
}

export const wireParts = (wire: Wire): Part[] => wire.frames.flatMap((placed) => frameParts(wire, placed));

/** A frame that the application encodes. A long one has the mask 0, so that its filler is its payload too. */
export function ownFrameParts(frame: Frame): Part[] {
  const isLong = 'filler' in payloadPart(frame.payload);
  return wireParts(wireOf({ frames: [isLong ? { ...frame, mask: '00000000' } : frame] }));
}

/** A long payload repeats these letters. Any bytes will do, if a shift changes them. */
export const FILLER = 'abcdefghijklmnopqrstuvw';

/** The byte of filler at the index `i`. */
export const FILLER_BYTE = `(char)('a' + (i % ${FILLER.length}))`;

export const fillCode = (name: string, start: number, size: number): string =>
  `for(int i = 0; i < ${size}; i++) ${name}[${start ? `${start} + ` : ''}i] = ${FILLER_BYTE};`;

export interface Stretch {
  size: number;
  /** Where these bytes are, and the same with their number as two arguments. */
  pointer(from?: number, to?: number): string;
  argument(from?: number, to?: number): string;
  /** Its pointers can stand in a table. */
  isConstant: boolean;
  definitions?: Definitions;
  setUp: string[];
}

/** `asArray` is for a caller that needs to compute its own pointers. */
export function stretchOf(name: string, parts: Part[], asArray = false): Stretch {
  let size = 0;
  const placed = parts.map((part) => {
    size += sizeOf(part);
    return { part, start: size - sizeOf(part), end: size };
  });
  const runs = parts.filter((part) => 'bytes' in part);
  const isSpelled = runs.length === parts.length;
  if (isSpelled && !asArray) {
    const pointer = (from = 0, to = size): string =>
      literal(
        placed.flatMap(({ part, start, end }) =>
          'bytes' in part && end > from && start < to
            ? { ...part, bytes: part.bytes.subarray(Math.max(0, from - start), to - start) }
            : [],
        ),
      );
    return { size, pointer, argument: (from, to) => `BYTES(${pointer(from, to)})`, isConstant: true, setUp: [] };
  }

  const isConstant = size <= LONGEST_FILLED;
  const pointer = (from = 0): string => (from ? `${name} + ${from}` : name);
  const argument = (from = 0, to = size): string => `${pointer(from)}, ${to - from}`;
  const stretch = { size, pointer, argument, isConstant };
  if (isSpelled) return { ...stretch, definitions: { [name]: `static char ${name}[] = ${literal(runs)};` }, setUp: [] };
  const setUp = placed.flatMap(({ part, start, end }) => {
    if (start === end) return [];
    if ('bytes' in part) return `memcpy(${pointer(start)}, BYTES(${literal([part])}));`;
    return isConstant ? fillCode(name, start, end - start) : [];
  });
  return isConstant
    ? { ...stretch, definitions: { [name]: `static char ${name}[${size}];` }, setUp }
    : { ...stretch, definitions: { [name]: `static char *${name};` }, setUp: [`${name} = zeros(${size});`, ...setUp] };
}

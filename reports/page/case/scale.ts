import type { PlacedFrame } from '../../../model/case/wire.ts';

/**
 * Maps a wire offset to a percentage of the picture's width. Within a header or a payload it is linear; between
 * them it is logarithmic, so that a header of 2 bytes stays visible beside megabytes.
 */
export function scaleOf(frames: PlacedFrame[]): (offset: number) => number {
  const parts = frames.flatMap(({ start, payloadStart, end }) => {
    const split = Math.min(payloadStart, end);
    return [
      { from: start, to: split, weight: end > split ? 2 + (split - start) / 2 : 6 },
      { from: split, to: end, weight: end > split ? 4 + Math.log2(end - split) : 0 },
    ];
  });
  const whole = parts.reduce((sum, { weight }) => sum + weight, 0);
  return (offset) => {
    const passed = parts.map(({ from, to, weight }) =>
      offset >= to ? weight : (Math.max(0, offset - from) / (to - from || 1)) * weight,
    );
    return (100 * passed.reduce((sum, weight) => sum + weight, 0)) / whole;
  };
}

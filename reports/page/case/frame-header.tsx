import type { VNode } from 'preact';
import { toHex } from '../../../model/case/payload.ts';
import { declaredLength, type PlacedFrame, type Wire } from '../../../model/case/wire.ts';
import { describeFrame, describeOpcode } from '../../../model/text/describe.ts';
import { counted } from '../../../model/text/printable.ts';
import { number } from '../words.ts';

export function spacedHex(bytes: Uint8Array): string {
  return toHex(bytes).replace(/..(?=.)/g, '$& ');
}

function describeCuts({ start, payloadStart, end }: PlacedFrame, wire: Wire): string {
  const cuts = wire.writeEnds.filter((at) => at > start && at < end);
  const place = (at: number): string =>
    at <= payloadStart ? `header byte ${at - start}` : `payload byte ${number(at - payloadStart)}`;
  if (cuts.length > 3) return `Cut ${counted(cuts.length, 'time')}, first after ${place(cuts[0] ?? 0)}.`;
  return cuts.length ? `Cut after ${cuts.map(place).join(', ')}.` : '';
}

/** A frame's header, field by field as in RFC 6455, 5.2. */
export function FrameHeader({ placed, wire }: { placed: PlacedFrame; wire: Wire }): VNode {
  const { frame, index, header, start, payloadStart, end } = placed;
  const bits = (value: number, width: number): string => value.toString(2).padStart(width, '0');
  const [first = 0, second = 0] = header;
  const short = second & 0x7f;
  const length = declaredLength(frame);
  const fields: [name: string, value: string | false | undefined][] = [
    ['FIN', bits(first >> 7, 1)],
    ['RSV', bits((first >> 4) & 7, 3)],
    [describeOpcode(frame.opcode), bits(first & 15, 4)],
    ['MASK', bits(second >> 7, 1)],
    ['length', String(short)],
    [short === 126 ? '16-bit' : '64-bit', short >= 126 && String(length)],
    ['key', frame.mask],
  ];
  const unfinished = end < payloadStart + Number(length);
  return (
    <>
      <p class="id">
        <b>{index + 1}</b> {describeFrame(frame)}
      </p>
      <p class="bits">
        {fields.map(
          ([name, value]) =>
            value && (
              <span key={name}>
                <small>{name}</small> {value}{' '}
              </span>
            ),
        )}
      </p>
      <p class="small muted">
        {index > 0 && wire.writeEnds.includes(start) && 'Starts a new write. '}
        {describeCuts(placed, wire)} {unfinished && `Only its first ${counted(end - start, 'byte')} went out.`}
      </p>
    </>
  );
}

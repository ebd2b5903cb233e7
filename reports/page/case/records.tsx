import { Fragment, type VNode } from 'preact';
import { fromHex } from '../../../model/case/payload.ts';
import { describeBytes, describeFlags, describeRecord } from '../../../model/text/describe.ts';
import { counted } from '../../../model/text/printable.ts';
import type { ChunkEvent, WsRecord } from '../../../model/trace/trace.ts';
import { GLYPHS } from '../parts/marks.tsx';
import { More, useOpenings } from '../parts/opening.tsx';
import { number } from '../words.ts';
import { Findings } from './findings.tsx';
import type { PlacedChunk } from './layout.ts';
import type { Mark } from './marks.ts';

const FIELDS = ['flags', 'offset', 'bytesleft', 'len', 'age'] as const;
const CHUNKS_AT_FIRST = 6;

function Field({ name, record, findings }: { name: keyof WsRecord; record: WsRecord; findings: Mark[] }): VNode {
  const value = name === 'flags' ? describeFlags(record.flags) : String(record[name] ?? 'absent');
  const wrong = findings.find(({ field }) => field === name);
  if (!wrong) return <td data-field={name}>{value}</td>;
  return (
    <td data-field={name}>
      <mark class={wrong.tone}>
        {GLYPHS[wrong.tone]} {value}
      </mark>{' '}
      <span class="expected">
        <small>expected</small> {wrong.expected}
      </span>
    </td>
  );
}

export function chunkRemarks({ times, answer, peek, later, overrun }: ChunkEvent): string[] {
  return [
    times && `first of ${number(times)} alike`,
    answer === 'pause' && 'answered with PAUSE',
    answer === 'fail' && 'answered with a wrong count',
    peek && 'a peek',
    later !== undefined && `read again: ${describeRecord(later)}`,
    overrun && 'wrote past buflen',
  ].filter((remark) => typeof remark === 'string');
}

function ChunkRows({ placed: { chunk, findings } }: { placed: PlacedChunk }): VNode {
  const { record, size, head } = chunk;
  return (
    <>
      <tr>
        <td>
          {number(size)} B {size > 0 && describeBytes(fromHex(head))}
          {size > head.length / 2 && '…'}
          <small>{chunkRemarks(chunk).join('; ')}</small>
        </td>
        {record ? (
          FIELDS.map((name) => <Field key={name} name={name} record={record} findings={findings} />)
        ) : (
          <td colSpan={FIELDS.length}>NULL</td>
        )}
      </tr>
      {findings.length > 0 && (
        <tr>
          <td colSpan={FIELDS.length + 1}>
            <Findings findings={findings} />
          </td>
        </tr>
      )}
    </>
  );
}

/** Of many chunks it starts with the first, the last and the first wrong ones. */
export function Records({ name, chunks }: { name: string; chunks: PlacedChunk[] }): VNode {
  const openingOf = useOpenings();
  const wrong = chunks.filter(({ findings }) => findings.length > 0);
  const failing = wrong.filter(({ findings }) => findings.some(({ tone }) => tone === 'fail'));
  const target = wrong.find(({ findings }) => findings.some(({ isTarget }) => isTarget));
  const few = new Set([...chunks.slice(0, 2), ...failing.slice(0, 3), ...wrong.slice(0, 2), target, chunks.at(-1)]);
  const runs: { head: PlacedChunk; hidden: PlacedChunk[] }[] = [];
  for (const placed of chunks) {
    if (chunks.length <= CHUNKS_AT_FIRST || few.has(placed)) runs.push({ head: placed, hidden: [] });
    else runs.at(-1)?.hidden.push(placed);
  }
  return (
    <table class="records">
      <thead>
        <tr>
          {['chunk', ...FIELDS].map((field) => (
            <th key={field} scope="col">
              {field}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {runs.map(({ head, hidden }) => {
          const list = openingOf(`${name}-${head.event}`);
          const count = hidden.reduce((sum, { chunk }) => sum + (chunk.times ?? 1), 0);
          return (
            <Fragment key={head.event}>
              <ChunkRows placed={head} />
              {hidden.length > 0 && (
                <tr>
                  <td colSpan={FIELDS.length + 1}>
                    <More what={counted(count, 'more chunk')} {...list} />
                  </td>
                </tr>
              )}
              {list.open && hidden.map((placed) => <ChunkRows key={placed.event} placed={placed} />)}
            </Fragment>
          );
        })}
      </tbody>
    </table>
  );
}

import { Fragment, type VNode } from 'preact';
import { useState } from 'preact/hooks';
import { fromHex } from '../../../model/case/payload.ts';
import { describeBytes, describeFlags, describeRecord } from '../../../model/text/describe.ts';
import { counted } from '../../../model/text/printable.ts';
import { groupBy } from '../../../model/text/wording.ts';
import type { ChunkEvent, WsRecord } from '../../../model/trace/trace.ts';
import { GLYPHS } from '../parts/marks.tsx';
import { IdLink, More } from '../parts/text.tsx';
import { toggled } from '../route.ts';
import { number } from '../words.ts';
import type { Mark, PlacedChunk } from './layout.ts';

const FIELDS = ['flags', 'offset', 'bytesleft', 'len', 'age'] as const;
const CHUNKS_AT_FIRST = 6;

/** One wrong value may break several rules. It is told once. */
export function Findings({ findings }: { findings: Mark[] }): VNode {
  const groups = groupBy(findings, ({ rule: _, ...rest }) => JSON.stringify(rest));
  return (
    <>
      {[...groups].map(([key, alike]) => {
        const [{ tone, advisory, field, expected, observed, defect }] = alike;
        return (
          <p key={key} class={`finding ${tone}`}>
            <b>
              {advisory ? 'Advisory on' : GLYPHS[tone]} {field}:
            </b>{' '}
            expected <code>{expected}</code>, observed <code>{observed}</code>
            <small>
              {[...new Set(alike.map(({ rule }) => rule))].map((rule, at) => (
                <Fragment key={rule}>
                  {at ? ' and ' : 'rule '}
                  <IdLink view="rule" id={rule} />
                </Fragment>
              ))}
              {!advisory && (defect ? ', defect ' : ', no known defect')}
              {!advisory && defect && <IdLink view="defect" id={defect} />}
            </small>
          </p>
        );
      })}
    </>
  );
}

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
export function Records({ chunks }: { chunks: PlacedChunk[] }): VNode {
  const [opened, setOpened] = useState<string[]>([]);
  const wrong = chunks.filter(({ findings }) => findings.length > 0);
  const failing = wrong.filter(({ findings }) => findings.some(({ tone }) => tone === 'fail'));
  const few = new Set([...chunks.slice(0, 2), ...failing.slice(0, 3), ...wrong.slice(0, 2), chunks.at(-1)]);
  const runs: { head: PlacedChunk; hidden: PlacedChunk[] }[] = [];
  for (const placed of chunks) {
    if (chunks.length <= CHUNKS_AT_FIRST || few.has(placed)) runs.push({ head: placed, hidden: [] });
    else runs.at(-1)?.hidden.push(placed);
  }
  return (
    <table class="records">
      <thead>
        <tr>
          {['chunk', ...FIELDS].map((name) => (
            <th key={name} scope="col">
              {name}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {runs.map(({ head, hidden }) => {
          const name = String(head.event);
          const open = opened.includes(name);
          return (
            <Fragment key={name}>
              <ChunkRows placed={head} />
              {hidden.length > 0 && (
                <tr>
                  <td colSpan={FIELDS.length + 1}>
                    <More
                      what={counted(hidden.length, 'more chunk')}
                      open={open}
                      onToggle={() => setOpened(toggled(opened, name))}
                    />
                  </td>
                </tr>
              )}
              {open && hidden.map((placed) => <ChunkRows key={placed.event} placed={placed} />)}
            </Fragment>
          );
        })}
      </tbody>
    </table>
  );
}

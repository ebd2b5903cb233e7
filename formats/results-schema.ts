// Objects allow further fields, and lists further words, since later versions may add some to format 2.

import * as z from 'zod';
import { type Case, FRAME_TYPES, PROBES } from '../model/case.ts';
import { caseShape, clientShape, scriptShape } from '../model/case-shape.ts';
import { type Defect, USES, type Use } from '../model/defect.ts';
import { DRIVERS } from '../model/drivers.ts';
import { FORMAT_VERSION, VERDICTS } from '../model/results.ts';
import { hex, int64, isUnderstood, word } from '../model/shape.ts';
import type { Trace, TraceEvent, Transfer } from '../model/trace.ts';
import type { StoredResults } from './results-codec.ts';

const text = z.string();
const texts = z.array(text);
const count = z.int().min(0);
const mark = z.literal(true).optional();

const record = z
  .object({ age: z.int(), flags: z.int(), offset: int64, bytesleft: int64, len: int64.optional() })
  .nullable()
  .meta({ id: 'record', description: 'A struct curl_ws_frame, or NULL' });

const knownEvent = z.discriminatedUnion('is', [
  z.object({ is: z.literal('write'), to: count }),
  z.object({ is: z.literal('shut'), idle: mark }),
  z.object({ is: z.literal(['again', 'resume', 'stop-reading', 'read-again']) }),
  z.object({ is: z.literal('wait'), for: word(FRAME_TYPES), until: word(['frame', 'idle', 'deadline']) }),
  z.object({
    is: z.literal('heard'),
    opcode: count.max(15),
    fin: z.boolean(),
    rsv: count.optional(),
    mask: count.optional().describe('Masking keys are numbered from 0 as they first appear'),
    lengthBits: z.literal([7, 16, 64]),
    length: int64,
    arrived: count.optional(),
    hex: hex.optional(),
    crc: z.int().optional(),
  }),
  z.object({
    is: z.literal('chunk'),
    // A library can claim any size, also one beyond the safe integers.
    size: z.number(),
    crc: z.int(),
    head: hex,
    record,
    times: count.min(1).optional(),
    answer: word(['pause', 'fail']).optional(),
    peek: mark,
    later: record.optional(),
    overrun: mark,
    read: z.int().optional().describe('How far libcurl had read, where that is short of what was written'),
  }),
  z.object({ is: z.literal('probe'), where: word(['before', 'between', 'after', ...PROBES]), record }),
  z.object({ is: z.literal('send'), code: z.int(), action: count.optional() }),
  z.object({ is: z.literal('end'), code: z.int() }),
]);

const EVENT_KINDS: string[] = knownEvent.options.flatMap(({ shape }) => [...shape.is.values]);

const laterEvent = z
  .object({ is: text.regex(new RegExp(`^(?!(${EVENT_KINDS.join('|')})$)`)) })
  .describe('An event of a later version');
const event = z.union([knownEvent, laterEvent]) as z.ZodType<TraceEvent>;

const sentFrame = z.discriminatedUnion('type', [
  z.object({ type: z.literal(['text', 'binary', 'ping', 'pong', 'close']), hex }),
  z.object({ type: z.literal('malformed'), problem: text }),
]);

const trace: z.ZodType<Trace> = z.object({
  transfers: z.array(z.object({ events: z.array(event), sent: z.array(sentFrame), readsKnown: mark })),
  death: z.object({ kind: word(['crash', 'hang', 'flood']), detail: text }).optional(),
});

const violation = z
  .object({
    rule: text,
    field: text,
    expected: text,
    observed: text,
    values: z.object({ expected: int64, observed: int64 }).optional(),
    transfer: z.int().optional(),
    event: z.int().optional(),
    frame: z.int().optional(),
    defect: text.optional(),
  })
  .meta({ id: 'violation' });

const result = z.object({
  id: text,
  verdict: z.enum(VERDICTS),
  defects: texts.optional(),
  outOfRange: texts.optional().describe('Known defects of other releases that would explain this failure'),
  violations: z.array(violation).optional(),
  advisories: z.array(violation).optional(),
  unjudged: count.optional(),
  unchecked: z.record(text, count).optional().describe('Places that passed unchecked, by open matter'),
  placement: z.array(z.array(z.int())).optional(),
  reason: text.optional(),
  trace: count.optional().describe('An index into `traces`. Only `skip` and `error` have none'),
});

const library = z.object({
  target: text,
  version: text,
  versionString: text,
  path: text,
  sha256: text,
  tls: text.nullable(),
  protocols: texts,
  dependencies: texts,
  system: text,
  notes: texts,
  fixed: texts,
  rerunWith: texts.optional(),
  results: z.array(result),
});

const defect: z.ZodType<Defect> = z.object({
  id: text,
  title: text,
  ranges: z.array(z.object({ from: text, fixedIn: text.optional() })),
  impact: text,
  signature: text,
  drivers: z.array(word(DRIVERS)),
  uses: z.array(word(Object.keys(USES) as Use[])),
  links: texts,
  cves: texts,
  witness: text,
  workaround: z.object({ text, provedBy: text }).nullable(),
});

const openMatter = z.object({ id: text, text, source: z.object({ name: text, url: text, since: text.optional() }) });
const rule = openMatter.extend({ reading: text.optional(), advisory: mark });

export const resultsSchema: z.ZodType<StoredResults> = z
  .object({
    formatVersion: z.literal(FORMAT_VERSION),
    suiteVersion: text,
    createdAt: text,
    partial: mark.describe('The run was interrupted, or a shard is missing'),
    shard: z.object({ index: count.min(1), count: count.min(1).max(1_000_000) }).optional(),
    libraries: z.array(library),
    rules: z.array(rule),
    openMatters: z.array(openMatter).optional(),
    defects: z.array(defect),
    releases: z.array(z.object({ version: text, measured: z.boolean() })),
    cases: z.array(caseShape),
    traces: z.array(trace),
  })
  .meta({ title: 'curl-ws-conformance results' });

/** The cases with a key or a word that this version does not know, and the traces with such an event. */
export function partsOfLaterVersions({ cases, traces }: StoredResults): (Case | Trace)[] {
  const isLater = ({ events }: Transfer): boolean => events.some(({ is }) => !EVENT_KINDS.includes(is));
  return [
    ...cases.filter(
      ({ script, client }) =>
        !isUnderstood(scriptShape, { ...script, frames: [] }) || !isUnderstood(clientShape, client),
    ),
    ...traces.filter(({ transfers }) => transfers.some(isLater)),
  ];
}

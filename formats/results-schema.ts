// Objects allow further fields, since later versions of format 1 may add some.

import * as z from 'zod';
import { PROBES } from '../model/case.ts';
import { caseShape } from '../model/case-shape.ts';
import { type Defect, USES, type Use } from '../model/defect.ts';
import { DRIVERS } from '../model/drivers.ts';
import { FORMAT_VERSION, VERDICTS } from '../model/results.ts';
import { hex, int64 } from '../model/shape.ts';
import type { Trace } from '../model/trace.ts';
import type { StoredResults } from './results-codec.ts';

const text = z.string();
const texts = z.array(text);
const count = z.int().min(0);
const mark = z.literal(true).optional();

const record = z
  .object({ age: z.int(), flags: z.int(), offset: int64, bytesleft: int64, len: int64.optional() })
  .nullable()
  .meta({ id: 'record', description: 'A struct curl_ws_frame, or NULL' });

const event = z.discriminatedUnion('is', [
  z.object({ is: z.literal('write'), to: count }),
  z.object({ is: z.literal(['shut', 'again', 'resume']) }),
  z.object({
    is: z.literal('chunk'),
    // A library can claim any size, also one beyond the safe integers.
    size: z.number(),
    crc: z.int(),
    head: hex,
    record,
    times: count.min(1).optional(),
    answer: z.enum(['pause', 'fail']).optional(),
    peek: mark,
    later: record.optional(),
    overrun: mark,
  }),
  z.object({ is: z.literal('probe'), where: z.enum(['before', 'between', 'after', ...PROBES]), record }),
  z.object({ is: z.literal(['send', 'end']), code: z.int() }),
]);

const sentFrame = z.discriminatedUnion('type', [
  z.object({ type: z.literal(['text', 'binary', 'ping', 'pong', 'close']), hex }),
  z.object({ type: z.literal('malformed'), problem: text }),
]);

const trace: z.ZodType<Trace> = z.object({
  transfers: z.array(z.object({ events: z.array(event), sent: z.array(sentFrame) })),
  death: z.object({ kind: z.enum(['crash', 'hang', 'flood']), detail: text }).optional(),
});

const violation = z
  .object({
    rule: text,
    field: text,
    expected: text,
    observed: text,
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
  violations: z.array(violation).optional(),
  advisories: z.array(violation).optional(),
  unjudged: count.optional(),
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
  drivers: z.array(z.enum(DRIVERS)),
  uses: z.array(z.enum(Object.keys(USES) as Use[])),
  links: texts,
  cves: texts,
  witness: text,
  workaround: z.object({ text, provedBy: text }).nullable(),
});

const rule = z.object({
  id: text,
  text,
  source: z.object({ name: text, url: text, since: text.optional() }),
  advisory: mark,
});

export const resultsSchema: z.ZodType<StoredResults> = z
  .object({
    formatVersion: z.literal(FORMAT_VERSION),
    suiteVersion: text,
    createdAt: text,
    partial: mark.describe('The run was interrupted, or a shard is missing'),
    shard: z.object({ index: count.min(1), count: count.min(1).max(1_000_000) }).optional(),
    libraries: z.array(library),
    rules: z.array(rule),
    defects: z.array(defect),
    releases: z.array(z.object({ version: text, measured: z.boolean() })),
    cases: z.array(caseShape),
    traces: z.array(trace),
  })
  .meta({ title: 'curl-ws-conformance results' });

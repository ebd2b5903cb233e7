// Objects allow further fields, since later versions of format 1 may add some.
import * as z from 'zod';
import { type Case, DRIVERS, PROBES } from '../model/case.ts';
import { type Defect, USES, type Use } from '../model/defect.ts';
import { FORMAT_VERSION, VERDICTS } from '../model/results.ts';
import type { Trace } from '../model/trace.ts';
import type { StoredResults } from './results-codec.ts';

const text = z.string();
const texts = z.array(text);
const count = z.int().min(0);
const flag = z.boolean().optional();
const mark = z.literal(true).optional();
const hex = text.regex(/^[0-9a-fA-F]*$/);
const int64 = z.union([z.int(), text.regex(/^-?\d{1,20}$/)]).meta({ id: 'int64' });
const chunkChoice = z.union([z.array(count), z.literal('every')]).optional();

const frame = z.object({
  opcode: count.max(15),
  fin: z.boolean(),
  payload: z.union([z.object({ text }), z.object({ hex }), z.object({ size: count, seed: count.optional() })]),
  rsv: count.max(7).optional(),
  mask: hex.length(8).optional(),
  lengthBits: z.literal([16, 64]).optional(),
  declared: int64.optional(),
});

const testCase: z.ZodType<Case> = z.object({
  id: text,
  about: text,
  script: z.object({
    frames: z.array(frame),
    cuts: z.array(count).optional(),
    withHandshake: flag,
    stopAt: count.optional(),
    end: z.enum(['fin', 'reset']).optional(),
    response: z.enum(['plain-http', 'refused-200', 'refused-403']).optional(),
    peer: z.literal('ws').optional(),
  }),
  client: z.object({
    driver: z.enum(DRIVERS),
    tls: flag,
    recvBuffer: count.optional(),
    peek: flag,
    bufferSize: count.optional(),
    raw: flag,
    noAutoPong: flag,
    pauseAt: chunkChoice,
    failAt: count.optional(),
    sendAt: chunkChoice,
    sendInHalves: z.boolean().optional(),
    handle: z.enum(['reused', 'reset', 'duplicated']).optional(),
    parallel: count.max(8).optional(),
    probes: z.array(z.enum(PROBES)).optional(),
  }),
});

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
    cases: z.array(testCase),
    traces: z.array(trace),
  })
  .meta({ title: 'curl-ws-conformance results' });

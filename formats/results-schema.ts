// Objects allow further fields, and lists further words, since later versions may add some to format 2.

import * as z from 'zod';
import { caseShape } from '../model/case/case-shape.ts';
import { DRIVERS } from '../model/case/drivers.ts';
import { count, int64, mark, text, word } from '../model/case/shape.ts';
import { type Defect, USES, type Use } from '../model/results/defect.ts';
import { DEFECT_STATES } from '../model/results/defect-state.ts';
import { STATUSES } from '../model/results/outcome.ts';
import { FORMAT_VERSION, VERDICTS } from '../model/results/results.ts';
import { declarationSchema } from './program-schema.ts';
import type { StoredResults } from './results-codec.ts';
import { traceSchema } from './trace-schema.ts';

const texts = z.array(text);

const violation = z
  .object({
    rule: text,
    field: text,
    expected: text,
    observed: text,
    values: z.object({ expected: int64, observed: int64 }).optional(),
    difference: text.optional().describe('Where two long payloads first differ'),
    transfer: z.int().optional(),
    event: z.int().optional(),
    frame: z.int().optional(),
    heard: z.int().optional().describe("The event of the client's frame that is wrong"),
    defect: text.optional(),
  })
  .meta({ id: 'violation' });

const repeat = violation
  .omit({ event: true, frame: true, heard: true, values: true })
  .extend({ at: z.array(z.tuple([z.int(), z.int()])).describe('The event and the frame of each place, or -1') });

const spread = z.object({
  transfer: count,
  event: count,
  parts: z.array(z.tuple([count, count, count])).describe('A frame, and from and to in its payload'),
  wireOffset: count.optional().describe('For an undecoded chunk: where on the wire its bytes begin'),
});

const reason = z.object({
  status: z.literal(STATUSES),
  text,
  cases: z.array(texts).optional().describe('For each library, the ids of the cases that it is about'),
  gate: texts.optional().describe('The options with which one of those cases alone exits 1'),
  from: text.optional().describe('The results file whose outcome it was taken over from'),
});

const result = z.object({
  id: text,
  verdict: z.enum(VERDICTS),
  defects: texts.optional(),
  outOfRange: texts.optional().describe('Known defects of other releases that would explain this failure'),
  mistakes: texts.optional().describe("The misreadings that would each give this failure of a program's"),
  violations: z.array(violation).optional(),
  repeats: z.array(repeat).optional().describe('Predicted violations that `violations` leaves out'),
  advisories: z.array(violation).optional(),
  unjudged: count.optional(),
  unchecked: z.record(text, count).optional().describe('Places that passed unchecked, by open matter'),
  placement: z.array(z.array(z.int())).optional(),
  spreads: z.array(spread).optional().describe('Chunks that are not just the next bytes of one frame'),
  reason: text.optional(),
  undelivered: z
    .object({ frame: count, rule: text, bytes: count })
    .optional()
    .describe("In a user's own case: the bad frame at which libcurl stopped, and the bytes from there on"),
  untaken: z.array(count).optional().describe("In a user's own case: the actions whose moment never came"),
  trace: count.optional().describe('An index into `traces`. A `skip` has none, and an `error` may have none'),
});

const provenance = z.object({
  asVersion: text.optional().describe('The release as which it was judged'),
  history: z
    .object({ folder: text, head: text, commits: texts, shallow: mark })
    .optional()
    .describe('Its git history, and the commits in it that fix known defects'),
  hasFixes: texts.optional().describe('The defects whose fixes it was said to have'),
});

const uses = z.array(word(Object.keys(USES) as Use[]));

const defectState = z.object({
  id: text.describe('Of a defect, or of a CVE that is outside the suite'),
  cves: texts.optional(),
  state: word(DEFECT_STATES),
  why: text.optional(),
  failing: texts.optional().describe('The failing cases that leave it unclear'),
  remainsIn: texts.optional().describe('Its witness case is free of it, and these cases are not'),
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
  program: declarationSchema.optional(),
  provenance: provenance.optional(),
  env: z.record(text, text).optional().describe('The variables that it was handed'),
  preload: texts.optional().describe('The libraries that were loaded before it'),
  defectStates: z.array(defectState).optional().describe('What the run has shown of each known defect and each CVE'),
  fixed: texts,
  exercised: z.record(text, uses).optional().describe('For each driver under which a case ran, what those cases used'),
  gates: z
    .object({ strict: mark, require: texts.optional(), requireFixed: texts.optional() })
    .optional()
    .describe('The gates that it was held to'),
  rerunWith: texts.optional(),
  tested: texts.optional().describe('The rules that its cases put to the test'),
  times: z.record(text, z.number().min(0)).optional().describe('Milliseconds, by case'),
  results: z.array(result),
});

const defect: z.ZodType<Defect> = z.object({
  id: text,
  title: text,
  ranges: z.array(
    z.object({
      from: text,
      broughtBy: text.optional(),
      fixedIn: text.optional(),
      fixedBy: texts.optional(),
      backport: z.object({ onto: text, commits: texts.optional() }).optional(),
      firm: mark,
    }),
  ),
  closedByUser: mark,
  impact: text,
  signature: text,
  drivers: z.array(word(DRIVERS)),
  uses,
  alsoUnder: z.object({ drivers: z.array(word(DRIVERS)), uses }).optional(),
  alsoAfter: z.object({ defect: text, uses }).optional(),
  links: texts,
  cves: texts,
  witness: text,
  workaround: z
    .object({
      text,
      provedBy: text,
      from: text.optional(),
      inPlace: z.object({ without: uses.element.optional(), ownPongs: mark }).optional(),
    })
    .nullable(),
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
    selectedFrom: count.optional().describe('How many cases there were before some were selected'),
    outcome: z
      .object({ status: count, reasons: z.array(reason) })
      .optional()
      .describe('The exit status of the command that wrote this file, and why'),
    libraries: z.array(library),
    rules: z.array(rule),
    openMatters: z.array(openMatter).optional(),
    defects: z.array(defect),
    releases: z.array(z.object({ version: text, measured: z.boolean() })),
    cases: z.array(caseShape),
    traces: z.array(traceSchema),
  })
  .meta({ title: 'curl-ws-conformance results' });

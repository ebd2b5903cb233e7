import * as z from 'zod';
import type { Case } from '../model/case/case.ts';
import { clientShape, scriptShape } from '../model/case/case-shape.ts';
import { count, hex, int64, isUnderstood, mark, text, word } from '../model/case/shape.ts';
import { AWAITED, PROBES } from '../model/case/vocabulary.ts';
import { isProgramCase } from '../model/program/program.ts';
import type { Trace, TraceEvent, Transfer } from '../model/trace/trace.ts';
import { declarationSchema, PROGRAM_EVENTS } from './program-schema.ts';
import type { StoredResults } from './results-codec.ts';

const record = z
  .object({ age: z.int(), flags: z.int(), offset: int64, bytesleft: int64, len: int64.optional() })
  .nullable()
  .meta({ id: 'record', description: 'A struct curl_ws_frame, or NULL' });

const knownEvent = z.discriminatedUnion('is', [
  z.object({ is: z.literal('write'), to: count }),
  z.object({ is: z.literal('shut'), idle: mark }),
  z.object({
    is: z.literal([
      'again',
      'resume',
      'stop-reading',
      'read-again',
      'flood',
      'pause',
      'sleep',
      'stall',
      'spin',
      'pause-upload',
      'resume-upload',
    ]),
  }),
  z.object({ is: z.literal('wait'), for: word(AWAITED), until: word(['frame', 'idle', 'pressure', 'deadline']) }),
  z.object({
    is: z.literal('heard'),
    opcode: z.int().min(-1).max(15).describe('-1 where the header of a malformed frame was not recorded'),
    fin: z.boolean(),
    rsv: count.optional(),
    mask: count.nullish().describe('Masking keys are numbered from 0 as they first appear. Null: not recorded'),
    maskFollows: mark.describe('Its key is the last with one byte changed, or takes the same step as the last did'),
    lengthBits: z.literal([7, 16, 64]),
    length: int64,
    arrived: count.optional(),
    headerBytes: count.optional().describe('The connection ended inside its header, so its length is not known'),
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
  z.object({
    is: z.literal('send'),
    code: z.int(),
    action: count.optional(),
    sent: z.number().optional(),
    blocked: mark,
    message: text.optional(),
  }),
  z.object({ is: z.literal('push-back'), action: count }),
  z.object({ is: z.literal(['start-frame', 'receive']), action: count, code: z.int() }),
  z.object({ is: z.literal('upload'), action: count.optional(), size: count }),
  z.object({
    is: z.literal('backlog'),
    mebibytes: count,
    pings: count.optional(),
    pongs: count.optional(),
    pingsUntilFull: count.optional(),
  }),
  z.object({ is: z.literal('no-return'), call: text, action: count.optional() }),
  z.object({
    is: z.literal('request'),
    line: text,
    headers: z.array(text),
    route: word(['tunnelled', 'forwarded']).optional(),
  }),
  z.object({ is: z.literal('fail-allocation'), numbers: z.array(count), failed: mark, leaked: count.optional() }),
  z.object({ is: z.literal('debug'), text }),
  z.object({ is: z.literal('end'), code: z.int(), message: text.optional() }),
  ...PROGRAM_EVENTS,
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

export const traceSchema: z.ZodType<Trace> = z.object({
  transfers: z.array(
    z.object({ events: z.array(event), sent: z.array(sentFrame), readsKnown: mark, wholeFramesOnly: mark }),
  ),
  death: z
    .object({ kind: word(['crash', 'hang', 'flood']), detail: text, afterCase: z.literal(true).optional() })
    .optional(),
  leaked: count.optional().describe("How many of libcurl's blocks were left after the cleanup, if they were counted"),
  program: declarationSchema.optional(),
  stderr: text.optional(),
});

/** The cases with a key or a word that this version does not know, and the traces with such an event. */
export function partsOfLaterVersions({ cases, traces }: StoredResults): (Case | Trace)[] {
  const isLater = ({ events }: Transfer): boolean => events.some(({ is }) => !EVENT_KINDS.includes(is));
  return [
    ...cases.filter(
      ({ script, client }) =>
        !isUnderstood(scriptShape, { ...script, frames: [] }) ||
        !(isProgramCase({ client }) || isUnderstood(clientShape, client)),
    ),
    ...traces.filter(({ transfers }) => transfers.some(isLater)),
  ];
}

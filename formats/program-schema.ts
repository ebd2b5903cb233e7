// What a results file holds of a client program.

import * as z from 'zod';
import { count, hex, text, word } from '../model/case/shape.ts';
import type { Declaration } from '../model/trace/program-events.ts';

export const declarationSchema: z.ZodType<Declaration> = z
  .object({
    drivers: z.array(text).optional(),
    sends: z.array(text).optional(),
    reportsClose: z.boolean().optional(),
    ownPongs: z.boolean().optional(),
    maxMessage: count.optional(),
    bufferSize: count.optional(),
    chunks: z.boolean().optional(),
    options: z.array(text).optional(),
  })
  .meta({ id: 'declaration', description: "What a client program's first line declares" });

export const PROGRAM_EVENTS = [
  z.object({ is: z.literal('message'), type: word(['text', 'binary']), size: count, crc: z.int(), head: hex }),
  z.object({ is: z.literal('closed'), code: z.int().nullable(), hex }),
  z.object({ is: z.literal('overdue'), what: word(['message', 'send']) }),
  z.object({ is: z.literal('finish'), error: text.nullable() }),
] as const;

// The JSON Schema of case files, which editors use. It describes what people type, and not what is stored.

import * as z from 'zod';
import { hintOf } from '../model/case/shape.ts';
import { caseDocument } from './case-format.ts';

type Schema = z.core.JSONSchema.BaseSchema;

function asTyped(shape: z.core.$ZodType, schema: Schema): void {
  const { least, most, words, isAlwaysList } = hintOf(shape);
  if (words) Object.assign(schema, { enum: words, examples: undefined });
  // An editor sees `007` as a number and `true` as a boolean.
  else if (shape instanceof z.ZodString) Object.assign(schema, { type: ['string', 'number', 'boolean', 'null'] });
  else if (shape instanceof z.ZodObject) schema.additionalProperties = false;
  else if (shape instanceof z.ZodNumber && most !== undefined) Object.assign(schema, { minimum: least, maximum: most });
  else if (shape instanceof z.ZodArray) {
    const { items } = schema;
    const oneOrMore = { type: undefined, items: undefined, anyOf: [{ type: 'array', items, maxItems: most }, items] };
    Object.assign(schema, isAlwaysList ? { maxItems: most } : oneOrMore);
  }
}

export const caseFileSchema = (): Schema =>
  z.toJSONSchema(caseDocument.meta({ title: 'curl-ws-conformance case file' }), {
    target: 'draft-07',
    io: 'input',
    override: ({ zodSchema, jsonSchema }) => asTyped(zodSchema, jsonSchema),
  });

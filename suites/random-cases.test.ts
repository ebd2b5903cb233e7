import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { clientProblem, connectionProblem, stepsProblem } from '../model/case/case-problems.ts';
import { clientShape, scriptShape } from '../model/case/case-shape.ts';
import { hintOf } from '../model/case/shape.ts';
import { randomCase } from './random-cases.ts';

const drawn = fc.sample(randomCase, { seed: 1, numRuns: 20_000 });

/** Each key that a shape has, as a path, and each word that a key may hold. */
function* declared(shape, path) {
  if (shape instanceof z.ZodOptional) yield* declared(shape.unwrap(), path);
  else if (shape instanceof z.ZodArray) yield* declared(shape.element, path);
  else if (shape instanceof z.ZodUnion) for (const option of shape.options) yield* declared(option, path);
  else if (shape instanceof z.ZodObject)
    for (const [key, each] of Object.entries(shape.shape)) yield* declared(each, `${path}.${key}`);
  else yield* hintOf(shape).words?.map((word) => `${path}=${word}`) ?? [path];
}

function* held(value, path) {
  if (Array.isArray(value)) for (const item of value) yield* held(item, path);
  else if (typeof value === 'object')
    for (const [key, each] of Object.entries(value)) yield* held(each, `${path}.${key}`);
  else yield* [path, `${path}=${value}`];
}

it('draws every key of the case format but the one that multiplies the runs, and every word of each', () => {
  const wanted = [...declared(scriptShape, 'script'), ...declared(clientShape, 'client')];
  const seen = new Set(drawn.flatMap(({ script, client }) => [...held(script, 'script'), ...held(client, 'client')]));
  expect(wanted).toEqual(
    expect.arrayContaining(['client.sendInHalves', 'script.response=plain-http', 'client.actions.payload.seed']),
  );
  // The further scripts are drawn as the first is.
  expect(seen).toContain('script.others.frames.opcode');
  expect(wanted.filter((path) => !seen.has(path) && !path.startsWith('script.others.'))).toEqual([
    'client.failAllocations',
  ]);
});

it('draws an empty script', () => {
  expect(drawn.some(({ script }) => script.frames.length === 0)).toBe(true);
});

it('draws only cases that can run', () => {
  expect(
    drawn.flatMap(
      (testCase) => clientProblem(testCase.client) ?? stepsProblem(testCase) ?? connectionProblem(testCase) ?? [],
    ),
  ).toEqual([]);
});

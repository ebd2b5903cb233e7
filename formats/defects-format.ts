// What may stand in the file of --defects. docs/defects-file.md describes it.

import * as z from 'zod';
import { list, number, object } from '../model/case/shape.ts';
import { CASE_LIMITS } from '../model/case/vocabulary.ts';
import { alwaysList, converted, either, located, readAs, spelled, withOneOf, withOwnKeys } from './read-shape.ts';
import { unexpected } from './spellings.ts';

const MOST = CASE_LIMITS.cases;

const words = converted(z.string(), (typed, value, name) => {
  if (!typed.trim()) throw unexpected(value, name, 'some text');
  return typed.trim().replace(/\s+/g, ' ');
});

const release = converted(words, (typed, value, name) => {
  if (!/^\d{1,4}\.\d{1,4}\.\d{1,4}$/.test(typed)) throw unexpected(value, name, 'a release such as 8.24.0');
  return typed;
});

const label = converted(words, (typed, value, name) => {
  if (!/^[a-z\d][\w.-]{0,79}$/i.test(typed)) throw unexpected(value, name, 'a short name such as our-close-patch');
  return typed;
});

const index = number(0, 2 ** 31).optional();

/** As in results.json, so that one can be pasted. */
const recorded = object('a violation', {
  rule: words,
  field: words,
  expected: z.string(),
  observed: z.string(),
  difference: z.string().optional(),
  frame: index,
  transfer: index,
  event: index,
});

/** A pasted line such as `frame 3  flags: expected …` is a mapping to YAML, unless it has quotes around it. */
const pasted = spelled(words, (value, name) => {
  const [entry] = value.is === 'map' ? value.entries : [];
  return entry ? `${entry.key.replace(/\s+/g, ' ')}: ${readAs(words, entry.value, name)}` : readAs(words, value, name);
});

const violation = either((value) => value.is === 'map' && value.entries.length !== 1, recorded, pasted);

const fixed = object('a fix', { defect: located(words), in: release, reason: words });

const accepted = withOneOf(
  ['violations', 'results'],
  object('an acceptance', {
    id: label.optional(),
    reason: words,
    cases: list(words, MOST),
    releases: list(release, MOST).optional(),
    violations: alwaysList(violation, MOST).optional(),
    results: words.optional(),
  }),
);

export const defectsDocument = withOwnKeys(
  object('a defects file', {
    fixed: alwaysList(fixed, MOST).optional(),
    accepted: alwaysList(located(accepted), MOST).optional(),
  }),
);

export type FixEntry = z.output<typeof fixed>;
export type AcceptanceEntry = z.output<typeof accepted>;

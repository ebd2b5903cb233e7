// What may stand in the file of --defects. docs/defects-file.md describes it.

import { CASE_LIMITS } from '../model/case/case.ts';
import {
  converted,
  either,
  integer,
  list,
  located,
  mapping,
  oneOrMore,
  type Read,
  text,
  unexpected,
  withOneOf,
  withOwnKeys,
} from './fields.ts';

const MOST = CASE_LIMITS.cases;

const words = converted(text, (typed, value, name) => {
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

const index = integer(0, 2 ** 31);

/** As in results.json, so that one can be pasted. */
const recorded = mapping(
  'a violation',
  { rule: words, field: words, expected: text, observed: text, frame: index, transfer: index, event: index },
  ['rule', 'field', 'expected', 'observed'],
);

/** A pasted line such as `frame 3  flags: expected …` is a mapping to YAML, unless it has quotes around it. */
const pasted = {
  ...words,
  read: (...[value, name]: Parameters<typeof words.read>): string => {
    const [entry] = value.is === 'map' ? value.entries : [];
    return entry ? `${entry.key.replace(/\s+/g, ' ')}: ${words.read(entry.value, name)}` : words.read(value, name);
  },
};

const violation = either((value) => value.is === 'map' && value.entries.length !== 1, recorded, pasted);

const fixed = mapping('a fix', { defect: located(words), in: release, reason: words }, ['defect', 'in', 'reason']);

const accepted = withOneOf(
  ['violations', 'results'],
  mapping(
    'an acceptance',
    {
      id: label,
      reason: words,
      cases: oneOrMore(words, MOST),
      releases: oneOrMore(release, MOST),
      violations: list(violation, MOST),
      results: words,
    },
    ['reason', 'cases'],
  ),
);

export const defectsDocument = withOwnKeys(
  mapping('a defects file', {
    fixed: list(fixed, MOST),
    accepted: list(located(accepted), MOST),
  }),
);

export type FixEntry = Read<typeof fixed>;
export type AcceptanceEntry = Read<typeof accepted>;

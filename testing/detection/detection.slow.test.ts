import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { RULES } from '../../judge/rules.ts';
import { isPlain } from '../../model/case/conversation.ts';
import { traitsOf } from '../../model/case/drivers.ts';
import { catalogue } from '../../suites/catalogue.ts';
import { lacks } from '../needs.ts';
import { legalChangesOf, whyAbsent } from './absent.ts';
import { FAULTS, LAYER_RELEASES } from './plants.ts';
import { detect, distortions, falseAlarms, type Survey, shuffled, survey } from './score.ts';
import { type Layer, openLayer } from './trial.ts';

/** scripts/detection.js runs every case where these take a sample. */
const SAMPLE = { bare: 200, legal: 30 };

/** An event loop on a plain script adds little to curl_multi_perform on it. */
const cases = catalogue().filter((each) => !(traitsOf(each.client.driver).eventLoop && isPlain(each)));

test('each fault has an id of its own, and names a rule that can fail a case', () => {
  const binding = RULES.filter(({ advisory }) => !advisory).map(({ id }) => id);
  expect(FAULTS.filter(({ rule }) => !binding.includes(rule))).toEqual([]);
  expect(new Set(FAULTS.map(({ id }) => id)).size).toBe(FAULTS.length);
  expect(FAULTS.length).toBeGreaterThan(100);
});

test('each rule that can fail a case has a fault, but for the two that real releases and hostile.c break', () => {
  const lacking = RULES.filter(({ id, advisory }) => !advisory && !FAULTS.some(({ rule }) => rule === id));
  expect(lacking.map(({ id }) => id)).toEqual(['survives-any-frames', 'pong-between-frames']);
});

describe.skipIf(lacks('cc')).for(LAYER_RELEASES)('the layer over %s', (release) => {
  let layer: Layer;
  let surveyed: Survey;
  beforeAll(async () => {
    layer = await openLayer(release);
    surveyed = await survey(layer, cases);
  });
  afterAll(() => layer?.close());

  test('changes no verdict when nothing is planted', async () => {
    expect(await distortions(release, surveyed, shuffled(cases).slice(0, SAMPLE.bare))).toEqual([]);
  });

  for (const fault of FAULTS) {
    const why = whyAbsent(fault.id, release);
    test(why ? `${fault.id} never fires: it ${why}` : `${fault.id} is caught by ${fault.rule}`, async () => {
      const expected = why ? { is: 'never-fired' } : { is: 'caught', by: expect.any(String) };
      expect(await detect(layer, surveyed, fault)).toEqual(expected);
    });
  }

  test.for(legalChangesOf(release))('%s is no failure', async (id) => {
    expect(await falseAlarms(layer, id, surveyed.reach.get(id)?.slice(0, SAMPLE.legal) ?? [])).toEqual([]);
  });
});

import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { RULES } from '../judge/rules.ts';
import { catalogue } from '../suites/catalogue.ts';
import { lacks } from '../testing/needs.ts';
import { whyAbsent } from './absent.ts';
import { FAULTS, LAYER_RELEASES, LEGAL_CHANGES } from './plants.ts';
import { detect, distortions, falseAlarms, type Survey, shuffled, survey } from './score.ts';
import { type Layer, openLayer } from './trial.ts';

/** Faults are checked in full. scripts/detection.js also runs every case where these take a sample. */
const SAMPLE = { bare: 300, legal: 60 };

test('each fault has an id of its own, and names a rule that can fail a case', () => {
  const binding = RULES.filter(({ advisory }) => !advisory).map(({ id }) => id);
  expect(FAULTS.filter(({ rule }) => !binding.includes(rule))).toEqual([]);
  expect(new Set(FAULTS.map(({ id }) => id)).size).toBe(FAULTS.length);
  expect(FAULTS.length).toBeGreaterThan(100);
});

describe.skipIf(lacks('cc')).for(LAYER_RELEASES)('the layer over %s', (release) => {
  let layer: Layer;
  let surveyed: Survey;
  beforeAll(async () => {
    layer = await openLayer(release);
    surveyed = await survey(layer, catalogue());
  });
  afterAll(() => layer?.close());

  test('changes no verdict when nothing is planted', async () => {
    expect(await distortions(release, surveyed, shuffled(catalogue()).slice(0, SAMPLE.bare))).toEqual([]);
  });

  for (const fault of FAULTS) {
    const why = whyAbsent(fault.id, release);
    test(why ? `${fault.id} never fires: it ${why}` : `${fault.id} is caught by ${fault.rule}`, async () => {
      const expected = why ? { is: 'never-fired' } : { is: 'caught', by: expect.any(String) };
      expect(await detect(layer, surveyed, fault)).toEqual(expected);
    });
  }

  test.for(LEGAL_CHANGES)('%s is no failure', async (id) => {
    expect(await falseAlarms(layer, id, surveyed.reach.get(id)?.slice(0, SAMPLE.legal) ?? [])).toEqual([]);
  });
});

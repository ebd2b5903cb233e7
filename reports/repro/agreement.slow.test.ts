// The C file and the judge agree: it exits 1 where the judge finds a violation, 0 where it finds none, and 125 on a skip.

import { crc32 } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { findCase } from '../../api/find-case.ts';
import { checksFor, checksOf, repro, sourceOf } from '../../api/repro.ts';
import { run } from '../../api/run.ts';
import { MEASURED_RELEASES } from '../../api/targets.ts';
import { DEFECTS } from '../../judge/defects/index.ts';
import { floods } from '../../model/case/conversation.ts';
import { affects } from '../../model/results/defect.ts';
import { catalogue } from '../../suites/catalogue.ts';
import { buildLayer } from '../../testing/detection/build.ts';
import { lacks } from '../../testing/needs.ts';
import { buildRepro, impatient, runRepro, TLS_FLAGS } from '../../testing/repro.ts';
import { whyNoRepro } from './source.ts';

const resultOf = (library, id) => library.results.find((result) => result.id === id);
const statusOf = ({ verdict, violations }) => (verdict === 'skip' ? 125 : violations ? 1 : 0);

const programs = new Map();

async function expectStatus(source, { client }, library, result) {
  const text = result.trace?.death ? impatient(source) : source;
  if (!programs.has(text)) programs.set(text, buildRepro(text, client.tls ? TLS_FLAGS : []));
  const { status, stdout } = await runRepro(await programs.get(text), library.version);
  expect(stdout).toContain(`libcurl/${library.version} `);
  const rules = result.violations?.map(({ rule }) => rule) ?? [];
  expect(status, `the judge found [${rules}]\n${stdout.slice(0, 3000)}`).toBe(statusOf(result));
  expect(/^WRONG: expected /m.test(stdout)).toBe(status === 1);
}

describe.skipIf(lacks('cc'))('the reproducer of a defect', () => {
  const measured = DEFECTS.filter(
    (defect) =>
      !whyNoRepro(findCase(defect.id).testCase) && MEASURED_RELEASES.some((version) => affects(defect, version)),
  );
  let libraries = [];
  beforeAll(async () => {
    const only = measured.flatMap(({ witness, workaround }) => [witness, workaround?.provedBy ?? witness]);
    // For each defect, the newest release that has it and the newest that does not.
    const chosen = measured.flatMap((defect) =>
      [true, false].map((has) => MEASURED_RELEASES.findLast((version) => affects(defect, version) === has)),
    );
    const targets = MEASURED_RELEASES.filter((version) => chosen.includes(version));
    libraries = (await run({ targets, only })).libraries.toReversed();
  });

  test.concurrent.each(measured)('$id fails where the defect is, and passes where it is not', async (defect) => {
    const { testCase } = findCase(defect.id);
    const source = repro(defect.id, {});
    const bad = libraries.find((library) => resultOf(library, testCase.id).defects?.includes(defect.id));
    await expectStatus(source, testCase, bad, resultOf(bad, testCase.id));

    const passing = (id) => libraries.find((library) => resultOf(library, id).verdict === 'pass');
    const good = passing(testCase.id);
    if (good) return expectStatus(source, testCase, good, resultOf(good, testCase.id));
    // No release passes the witness of a defect that all of them have. The same checks must pass its workaround.
    const id = defect.workaround?.provedBy;
    if (id && passing(id)) {
      const control = findCase(id).testCase;
      return expectStatus(
        sourceOf(control, checksOf(testCase, defect)),
        control,
        passing(id),
        resultOf(passing(id), id),
      );
    }
    // What is left are the checks of a 101, which the layer can add to a release.
    expect(defect.witness).toMatch(/^upgrades\//);
    const env = { LD_PRELOAD: await buildLayer('8.23.0'), LAYER_PLANT: 'bad-101-refused' };
    const { status, stdout } = await runRepro(await buildRepro(source), '8.23.0', env);
    expect(status, stdout).toBe(0);
  });
});

describe.skipIf(lacks('cc'))('the reproducer of a case', () => {
  const frame = (opcode, text) => ({ opcode, fin: true, payload: { text } });
  const own = (id, script, client) => ({ id, about: '', script, client });
  const halves = { driver: 'callback', sendAt: 'every', sendInHalves: true };
  const cutPing = { frames: [frame(9, 'abcde')], cuts: [1, 2, 3, 4], stopAt: 5, end: 'reset' };
  const cases = [
    // By its id, so that a new case leaves the others in the sample. Of a flood, the program measures something else.
    ...catalogue().filter((each) => crc32(each.id) % 40 === 0 && !floods(each.script) && !whyNoRepro(each)),
    own('own/ping-then-half', { frames: [frame(1, 'a'), frame(9, 'p'), frame(1, 'b')] }, halves),
    own('own/writes-after-refusal', { frames: [frame(3, 'abc')], cuts: [2, 3, 4] }, { driver: 'callback', tls: true }),
    own('own/ping-cut-by-reset', cutPing, { driver: 'recv', bufferSize: 1024 }),
  ];
  let libraries = [];
  beforeAll(async () => {
    ({ libraries } = await run({ targets: ['8.14.1', '8.20.0', '8.23.0'], cases }));
  });

  test.concurrent.each(cases)('$id', async (testCase) => {
    for (const library of libraries) {
      const result = resultOf(library, testCase.id);
      await expectStatus(repro(testCase.id, { cases }), testCase, library, result);
    }
    // A bug report's program makes only the checks for what the judge found.
    const library = libraries.findLast((each) => resultOf(each, testCase.id).violations);
    const result = library && resultOf(library, testCase.id);
    if (result)
      await expectStatus(
        sourceOf(testCase, checksFor(result.violations.map(({ rule }) => rule))),
        testCase,
        library,
        result,
      );
  });
});

// Small made-up results, for the tests of whatever reads results and needs no judge.
import type { Case } from '../model/case/case.ts';
import type { Defect } from '../model/results/defect.ts';
import type { Library, Result, Results, Violation } from '../model/results/results.ts';
import type { Trace } from '../model/trace/trace.ts';

/** Text that means something in a shell, a terminal, XML, TAP, Markdown or a page. */
export const HOSTILE = `a'b"c $(touch x) \`\`\` | <b>&amp; ]]> </script> # TODO \\ \x1b[31m\x07\nok 9 é\uffff`;

export function sampleCase(id: string, client: Partial<Case['client']> = {}): Case {
  const frames = [
    { opcode: 1, fin: true, payload: { text: 'one' } },
    { opcode: 9, fin: true, payload: { text: 'p' } },
  ];
  return { id, about: '', script: { frames }, client: { driver: 'callback', ...client } };
}

export function endingWith(code: number): Trace {
  return { transfers: [{ events: [{ is: 'end', code }], sent: [] }] };
}

export function violation(fields: Partial<Violation> = {}): Violation {
  return { rule: 'type', field: 'flags', expected: 'TEXT', observed: 'BINARY', frame: 0, event: 1, ...fields };
}

export const passed = (id: string, more: Partial<Result> = {}): Result => ({
  id,
  verdict: 'pass',
  trace: endingWith(0),
  ...more,
});

export const failed = (id: string, ...violations: Violation[]): Result =>
  passed(id, { verdict: 'fail', violations: violations.length ? violations : [violation()] });

/** Each defect breaks a rule of its own name. */
export const known = (id: string, ...defects: string[]): Result =>
  passed(id, { verdict: 'known', defects, violations: defects.map((defect) => violation({ rule: defect, defect })) });

export const skipped = (id: string): Result => ({ id, verdict: 'skip', reason: 'no wss' });
export const errored = (id: string): Result => ({ id, verdict: 'error', reason: 'no port is free' });

export function sampleDefect(id: string, more: Partial<Defect> = {}): Defect {
  const texts = { title: `Title of ${id}`, impact: '', signature: '', witness: 't/witness' };
  return {
    id,
    ...texts,
    ranges: [{ from: '8.8.0' }],
    drivers: [],
    uses: [],
    links: [],
    cves: [],
    workaround: null,
    ...more,
  };
}

export function sampleLibrary(results: Result[], more: Partial<Library> = {}): Library {
  const version = more.version ?? '8.14.0';
  return {
    target: version,
    version,
    versionString: `libcurl/${version}`,
    path: '/lib/libcurl.so.4',
    sha256: `sum of ${more.target ?? version}`,
    tls: 'OpenSSL/3.5.0',
    protocols: ['ws', 'wss'],
    dependencies: [],
    system: 'Linux x86_64',
    notes: [],
    fixed: [],
    results,
    ...more,
  };
}

export function sampleResults(libraries: Library[], more: Partial<Results> = {}): Results {
  const all = libraries.flatMap(({ results }) => results);
  return {
    formatVersion: 2,
    suiteVersion: '0.1.0',
    createdAt: '2026-01-01T00:00:00.000Z',
    rules: [{ id: 'type', text: 'The type is named.', source: { name: 'curl_ws_meta(3)', url: '', since: '7.86.0' } }],
    defects: [...new Set(all.flatMap(({ defects = [] }) => defects))].map((id) => sampleDefect(id)),
    releases: ['8.12.0', '8.12.1', '8.13.0', '8.14.0', '8.14.1'].map((version) => ({ version, measured: true })),
    cases: [...new Set(all.map(({ id }) => id))].map((id) => sampleCase(id)),
    libraries,
    ...more,
  };
}

/** One library with these results. */
export const resultsOf = (...results: Result[]): Results => sampleResults([sampleLibrary(results)]);

export function everyVerdict(): Results {
  const unpromised: Result = { ...known('t/unpromised', 'late'), verdict: 'unpromised' };
  return resultsOf(
    passed('t/pass'),
    failed('t/fail'),
    known('t/known', 'old'),
    unpromised,
    skipped('t/skip'),
    errored('t/error'),
  );
}

/** HOSTILE in every field that a user or a library fills. */
export function hostileResults(): Results {
  const results = [
    failed(`fail ${HOSTILE}`, violation({ rule: HOSTILE, expected: HOSTILE, observed: HOSTILE })),
    known(`known ${HOSTILE}`, HOSTILE),
    { ...errored(`error ${HOSTILE}`), reason: HOSTILE },
    passed(`pass ${HOSTILE}`),
  ];
  const texts = { target: HOSTILE, version: HOSTILE, versionString: HOSTILE, path: HOSTILE, tls: HOSTILE };
  return sampleResults([sampleLibrary(results, { ...texts, notes: [HOSTILE], rerunWith: ['--cases', HOSTILE] })]);
}

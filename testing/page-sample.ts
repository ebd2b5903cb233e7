// Hand-made results for the page's tests, so that they do not move with the catalogue or the defect list.

import type { Diff } from '../compare/diff.ts';
import { type Case, type Frame, OPCODE } from '../model/case/case.ts';
import type { Driver } from '../model/case/drivers.ts';
import { SUITE_VERSION } from '../model/package.ts';
import { affects, type Defect, type Use } from '../model/results/defect.ts';
import type { DefectState } from '../model/results/defect-state.ts';
import { type Library, type Result, type Results, shows, type Violation } from '../model/results/results.ts';
import { type ChunkEvent, FLAG, type Trace, type TraceEvent } from '../model/trace/trace.ts';
import { pack } from '../reports/page/pack.ts';
import { type Report, reportOf } from '../reports/page/report.ts';
import { unpack } from '../reports/page/unpack.ts';

export const FRAGMENTS = 'fragments/text-in-two/callback';
export const SPLIT_PING = 'control/split-ping/recv';
export const PLAIN = 'single/text/multi';

export function frame(opcode: number, text: string, fin = true): Frame {
  return { opcode, fin, payload: { text } };
}

export function chunk(size: number, flags: number, offset = 0, bytesleft: number | string = 0): ChunkEvent {
  const record = { age: 0, flags, offset, bytesleft, len: size };
  return { is: 'chunk', size, crc: 0, head: '61'.repeat(Math.min(size, 8)), record };
}

export function traceOf(...events: TraceEvent[]): Trace {
  return { transfers: [{ events: [...events, { is: 'end', code: 0 }], sent: [] }] };
}

export function caseOf(id: string, frames: Frame[], cuts?: number[]): Case {
  return { id, about: `About ${id}.`, script: { frames, cuts }, client: { driver: id.split('/').at(-1) as Driver } };
}

export function defectOf(id: string, fields: Partial<Defect>): Defect {
  return {
    id,
    title: `Title of ${id}`,
    ranges: [],
    impact: `Impact of ${id}.`,
    signature: `Signature of ${id}.`,
    drivers: ['callback', 'multi', 'recv'],
    uses: [],
    links: [],
    cves: [],
    witness: FRAGMENTS,
    workaround: { text: `Workaround for ${id}.`, provedBy: PLAIN },
    ...fields,
  };
}

const PASSES: Result[] = [
  { id: FRAGMENTS, trace: traceOf(chunk(3, FLAG.TEXT | FLAG.CONT), chunk(4, FLAG.TEXT)), placement: [[0, 1]] },
  { id: SPLIT_PING, trace: traceOf(), placement: [[]] },
  { id: PLAIN, trace: traceOf(chunk(2, FLAG.TEXT, 0, 3), chunk(3, FLAG.TEXT, 2, 0)), placement: [[0, 0]] },
].map((result) => ({ ...result, verdict: 'pass' }));

/** A library that passes every case but those given. */
export function libraryOf(version: string, results: Result[] = [], fields: Partial<Library> = {}): Library {
  return {
    target: version,
    version,
    versionString: `libcurl/${version}`,
    path: `/opt/${version}/libcurl.so.4`,
    sha256: 'ab'.repeat(32),
    tls: 'OpenSSL/3.0.0',
    protocols: ['ws', 'wss'],
    dependencies: ['/lib/libz.so.1'],
    system: 'Linux x64',
    notes: [],
    fixed: [],
    tested: ['flags', 'offset', 'pong'],
    results: [...new Map([...PASSES, ...results].map((result) => [result.id, result])).values()],
    ...fields,
  };
}

const wrongFlags: Violation = { rule: 'flags', field: 'flags', expected: 'TEXT', observed: 'CONT', event: 1, frame: 1 };

export const OLD_CONT: Result = {
  id: FRAGMENTS,
  verdict: 'unpromised',
  defects: ['old-cont'],
  violations: [{ ...wrongFlags, defect: 'old-cont' }],
  trace: traceOf(chunk(3, FLAG.TEXT | FLAG.CONT), chunk(4, FLAG.CONT)),
  placement: [[0, 1]],
};

export const BAD_PONG: Result = {
  id: SPLIT_PING,
  verdict: 'known',
  defects: ['split-ping'],
  violations: [{ rule: 'pong', field: 'pong', expected: '"abcd"', observed: '"cd"', frame: 0, defect: 'split-ping' }],
  trace: traceOf(),
  placement: [[]],
};

export const WRONG_OFFSET: Result = {
  id: PLAIN,
  verdict: 'fail',
  violations: [{ rule: 'offset', field: 'offset', expected: '2', observed: '0', event: 1, frame: 0 }],
  trace: traceOf(chunk(2, FLAG.TEXT, 0, 3), chunk(3, FLAG.TEXT, 0, 0)),
  placement: [[0, 0]],
};

/** A defect of its version that no case shows is untested, unless it is among `fixed`. */
function withStates(library: Library, defects: Defect[]): Library {
  const { results, fixed, version } = library;
  const hasRun = results.some(({ trace }) => trace);
  const defectStates = defects.map((defect): DefectState => {
    const { id, cves } = defect;
    if (results.some((result) => shows(result, id))) return { id, cves, state: 'present' };
    const isAbsent = hasRun && (fixed.includes(id) || !affects(defect, version));
    return isAbsent ? { id, cves, state: 'absent' } : { id, cves, state: 'untested', why: 'not selected' };
  });
  const uses: Use[] = ['fragments', 'pings', 'large-buffer', 'raw-mode'];
  return { defectStates, exercised: hasRun ? { callback: uses, multi: uses, recv: uses } : {}, ...library };
}

export function sampleResults(fields: Partial<Results> = {}): Results {
  const source = { name: 'curl_ws_meta(3)', url: 'https://curl.se/libcurl/c/curl_ws_meta.html' };
  const releases = ['8.7.1', '8.12.1', '8.13.0', '8.15.0', '8.16.0', '8.22.0', '8.23.0'];
  const results: Results = {
    formatVersion: 2,
    suiteVersion: SUITE_VERSION,
    createdAt: '2026-01-02T03:04:05.000Z',
    rules: [
      { id: 'flags', text: 'Every fragment has its type.', source: { ...source, since: '8.13.0' } },
      { id: 'offset', text: 'The offset is right.', source: { ...source, since: '7.86.0' } },
      { id: 'pong', text: 'A pong echoes its ping.', source },
    ],
    defects: [
      defectOf('old-cont', {
        ranges: [{ from: '8.7.1', fixedIn: '8.13.0' }],
        uses: ['fragments'],
        links: ['https://github.com/curl/curl/issues/15298'],
        cves: ['CVE-2000-0001'],
      }),
      defectOf('split-ping', { ranges: [{ from: '8.7.1' }], uses: ['pings'], witness: SPLIT_PING }),
      defectOf('came-back', {
        ranges: [{ from: '8.7.1', fixedIn: '8.13.0' }, { from: '8.22.0' }],
        uses: ['large-buffer'],
        drivers: ['callback', 'multi'],
        workaround: null,
      }),
    ],
    releases: releases.map((version) => ({ version, measured: !['8.7.1', '8.15.0'].includes(version) })),
    cases: [
      caseOf(FRAGMENTS, [frame(OPCODE.text, 'one', false), frame(OPCODE.continuation, 'four')]),
      caseOf(SPLIT_PING, [frame(OPCODE.ping, 'abcd')], [4]),
      caseOf(PLAIN, [frame(OPCODE.text, 'hello')], [4]),
    ],
    libraries: [
      libraryOf('8.12.1', [OLD_CONT, BAD_PONG]),
      libraryOf('8.16.0', [BAD_PONG]),
      libraryOf('8.23.0', [BAD_PONG]),
    ],
    ...fields,
  };
  return { ...results, libraries: results.libraries.map((library) => withStates(library, results.defects)) };
}

/** The sample as the page sees it. */
export async function sampleReport(fields: Partial<Results> = {}, diff?: Diff): Promise<Report> {
  return reportOf((await unpack(pack(sampleResults(fields), diff))).summary);
}

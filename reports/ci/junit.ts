import type { Diff } from '../../compare/diff.ts';
import { outcomeOf } from '../../compare/gates.ts';
import { topicOf } from '../../model/case/case.ts';
import { cveStates, describeState } from '../../model/results/defect-state.ts';
import { inOrder, type Outcome } from '../../model/results/outcome.ts';
import type { Library, Results } from '../../model/results/results.ts';
import { counted, printable } from '../../model/text/printable.ts';
import { describeScope, describeStatus, GENERATOR, groupBy, libraryLabels, someOf } from '../../model/text/wording.ts';
import { decisive } from '../failure.ts';
import { programFindings } from '../program-findings.ts';
import { uncheckedTotals } from '../unchecked.ts';
import { type Check, checksOf, isPartial, looseReasons } from './checks.ts';

/** With more results than this, of several libraries, a test tab is easier to read with like cases folded into one. */
const MOST_UNFOLDED = 2000;

interface Test {
  /** Jenkins splits a class name into package and class at its last dot. */
  classname: string;
  name: string;
  ms?: number;
  element?: 'failure' | 'error' | 'skipped';
  type?: string;
  message?: string;
  /** The text of a failure or an error, or else the test's output. */
  lines?: string[];
}

interface Suite {
  name: string;
  properties: Record<string, string | number | undefined>;
  tests: Test[];
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function xml(text: string): string {
  return printable(text).replace(/[&<>"]/g, (character) => ENTITIES[character] ?? character);
}

const ELEMENTS = { pass: undefined, failure: 'failure', error: 'error', excused: 'skipped', skip: 'skipped' } as const;

/** JUnit has no expected failure. Like pytest, we call it skipped. */
function testOf({ result, state, message, details }: Check, label: string, ms?: number): Test {
  const test = { classname: `${label}.${topicOf(result.id)}`, name: result.id, ms, element: ELEMENTS[state], message };
  if (state !== 'failure' && state !== 'error') return test;
  return { ...test, type: decisive(result)[0]?.rule ?? (state === 'error' ? 'error' : 'worse'), lines: details() };
}

/** The test that a check is folded into. What no known defect explains keeps one of its own. */
function foldOf({ result: { id, verdict, defects = [] }, state, message }: Check): string | undefined {
  if (state === 'pass') return `${topicOf(id)}/*`;
  if (state === 'skip') return `skipped: ${message}`;
  if (state === 'error' || verdict === 'fail' || defects.length === 0) return undefined;
  return state === 'failure' ? message : 'known defects';
}

function testsOf(checks: Check[], label: string, { times }: Library, folded: boolean): Test[] {
  const timeOf = (some: Check[]): number | undefined =>
    times && some.reduce((sum, { result: { id } }) => sum + (Object.hasOwn(times, id) ? (times[id] ?? 0) : 0), 0);
  if (!folded) return checks.map((check) => testOf(check, label, timeOf([check])));
  const groups = groupBy(checks, (check) => foldOf(check) ?? `\0${check.result.id}`);
  return [...groups].map(([name, group]) => {
    const [first] = group;
    const test = testOf(first, label, timeOf(group));
    if (foldOf(first) === undefined) return test;
    const ids = group.map(({ result }) => result.id);
    const shown = groupBy(
      group.flatMap(({ result }) => result.defects ?? []),
      (id) => id,
    );
    const lines = [
      `${counted(ids.length, 'case')}: ${someOf(ids, first.state === 'failure' ? 20 : 3)}`,
      ...[...shown].map(([id, { length }]) => `${id}: ${counted(length, 'case')}`),
      ...(test.lines ?? []),
    ];
    if (first.state === 'pass') return { ...test, name, lines };
    const message =
      first.state === 'failure'
        ? name
        : `${[...shown.keys()].join(', ') || first.message} (${counted(ids.length, 'case')})`;
    return { ...test, classname: `${label}.all`, name, message, lines };
  });
}

function outcomeSuite(outcome: Outcome): Suite[] {
  const tests = looseReasons(outcome).map((reason): Test => {
    const { status, name, text } = reason;
    const element = status === 1 ? 'failure' : status === 2 ? 'error' : 'skipped';
    const type = isPartial(reason) ? 'partial' : 'outcome';
    return { classname: 'curl-ws-conformance', name, element, type, message: text };
  });
  return tests.length > 0 ? [{ name: 'curl-ws-conformance', properties: {}, tests }] : [];
}

function attributes(values: Record<string, string | number | undefined>): string {
  return Object.entries(values)
    .map(([name, value]) => (value === undefined ? '' : ` ${name}="${xml(String(value))}"`))
    .join('');
}

const seconds = (ms?: number): string | undefined => (ms === undefined ? undefined : (ms / 1000).toFixed(3));

function totals(tests: Test[]): Record<'tests' | 'failures' | 'errors' | 'skipped', number> & { time?: string } {
  const count = (wanted: Test['element']): number => tests.filter(({ element }) => element === wanted).length;
  const isTimed = tests.some(({ ms }) => ms !== undefined);
  const time = isTimed ? seconds(tests.reduce((sum, { ms = 0 }) => sum + ms, 0)) : undefined;
  return { tests: tests.length, failures: count('failure'), errors: count('error'), skipped: count('skipped'), time };
}

function renderTest({ classname, name, ms, element, type, message, lines }: Test): string {
  const opening = `<testcase${attributes({ classname, name, time: seconds(ms) })}`;
  const text = lines?.map(xml).join('\n');
  if (element === 'failure' || element === 'error') {
    return `${opening}><${element}${attributes({ type, message })}>${text ?? ''}</${element}></testcase>\n`;
  }
  const body =
    (element ? `<skipped${attributes({ message })}/>` : '') + (text ? `<system-out>${text}</system-out>` : '');
  return body ? `${opening}>${body}</testcase>\n` : `${opening}/>\n`;
}

/** junit.xml in small pieces: a test suite for each library. */
export function* renderJunit(results: Results, diff?: Diff): Generator<string> {
  const outcome = outcomeOf(results, diff);
  const checks = checksOf(results, outcome, diff);
  const folded = checks.length > 1 && checks.flat().length > MOST_UNFOLDED;
  const labels = libraryLabels(results.libraries);
  const shared = {
    outcome: [`${describeStatus(outcome)}.`, ...inOrder(outcome).map(({ text }) => text)].join(' '),
    scope: describeScope(results),
    shard: results.shard && `${results.shard.index}/${results.shard.count}`,
  };
  const suites = results.libraries.map((library, index): Suite => {
    const { target, versionString, path, sha256, system } = library;
    const name = labels[index] ?? '';
    const counts = results.openMatters && uncheckedTotals(library.results);
    const findings = programFindings(library, results.defects).join(' ') || undefined;
    const cves = Object.fromEntries(cveStates(library).map((each) => [each.cve, describeState(each)]));
    const properties = { target, versionString, path, sha256, system, ...shared, ...counts, findings, ...cves };
    return { name, properties, tests: testsOf(checks[index] ?? [], name, library, folded) };
  });
  suites.push(...outcomeSuite(outcome));

  const { skipped: _, ...overall } = totals(suites.flatMap(({ tests }) => tests));
  yield `<?xml version="1.0" encoding="UTF-8"?>\n<!-- ${GENERATOR} -->\n`;
  yield `<testsuites name="curl-ws-conformance"${attributes(overall)}>\n`;
  for (const { name, properties, tests } of suites) {
    yield `<testsuite${attributes({ name, ...totals(tests) })}>\n`;
    const given = Object.entries(properties).filter(([, value]) => value !== undefined);
    const lines = given.map(([key, value]) => `<property${attributes({ name: key, value })}/>\n`);
    if (lines.length > 0) yield `<properties>\n${lines.join('')}</properties>\n`;
    for (const test of tests) yield renderTest(test);
    yield '</testsuite>\n';
  }
  yield '</testsuites>\n';
}

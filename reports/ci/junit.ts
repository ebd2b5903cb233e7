import { topicOf } from '../../model/case.ts';
import { printable } from '../../model/printable.ts';
import type { Library, Result, Results } from '../../model/results.ts';
import { describeExcuse, describeViolation, GENERATOR, libraryLabels, PARTIAL, tally } from '../../model/wording.ts';
import { decisive, failureLines } from '../failure.ts';
import { programFindings } from '../program-findings.ts';
import { uncheckedTotals } from '../unchecked.ts';

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function xml(text: string): string {
  return printable(text).replace(/[&<>"]/g, (character) => ENTITIES[character] ?? character);
}

function totals(results: Result[], moreErrors = 0): string {
  const { fail, error } = tally(results);
  const [tests, errors] = [results.length + moreErrors, error + moreErrors];
  return `tests="${tests}" failures="${fail}" errors="${errors}"`;
}

function suiteTotals(results: Result[], moreErrors = 0): string {
  const { known, unpromised, skip } = tally(results);
  return `${totals(results, moreErrors)} skipped="${known + unpromised + skip}"`;
}

/** JUnit has no expected failure. Like pytest, we call it skipped. */
function outcome(results: Results, library: Library, result: Result): string {
  if (result.verdict === 'pass') return '';
  if (result.verdict !== 'fail' && result.verdict !== 'error') {
    return `<skipped message="${xml(describeExcuse(result))}"/>`;
  }
  const [first] = decisive(result);
  const element = result.verdict === 'fail' ? 'failure' : 'error';
  const message = xml(first ? describeViolation(first) : describeExcuse(result));
  const details = failureLines(results, library, result).map(xml).join('\n');
  return `<${element} type="${xml(first?.rule ?? 'error')}" message="${message}">${details}</${element}>`;
}

/** junit.xml in small pieces: a test suite for each library. */
export function* renderJunit(results: Results): Generator<string> {
  const everything = results.libraries.flatMap((library) => library.results);
  yield `<?xml version="1.0" encoding="UTF-8"?>\n<!-- ${GENERATOR} -->\n`;
  yield `<testsuites name="curl-ws-conformance" ${totals(everything, results.partial ? 1 : 0)}>\n`;
  const labels = libraryLabels(results.libraries);
  for (const [index, library] of results.libraries.entries()) {
    const { target, versionString, path, sha256, system } = library;
    const shard = results.shard && `${results.shard.index}/${results.shard.count}`;
    const label = xml(labels[index] ?? '');
    yield `<testsuite name="${label}" ${suiteTotals(library.results)}>\n<properties>\n`;
    const counts = results.openMatters && uncheckedTotals(library.results);
    for (const [name, value] of Object.entries({ target, versionString, path, sha256, system, shard, ...counts })) {
      if (value !== undefined) yield `<property name="${name}" value="${xml(String(value))}"/>\n`;
    }
    for (const line of programFindings(library, results.defects))
      yield `<property name="finding" value="${xml(line)}"/>\n`;
    yield '</properties>\n';
    // Jenkins splits a class name into package and class at its last dot.
    for (const result of library.results) {
      const opening = `<testcase classname="${label}.${xml(topicOf(result.id))}" name="${xml(result.id)}"`;
      const body = outcome(results, library, result);
      yield body ? `${opening}>${body}</testcase>\n` : `${opening}/>\n`;
    }
    yield '</testsuite>\n';
  }
  if (results.partial) {
    yield `<testsuite name="curl-ws-conformance" ${suiteTotals([], 1)}>
<testcase classname="curl-ws-conformance" name="the run is complete"><error type="partial" message="${PARTIAL}"/></testcase>
</testsuite>\n`;
  }
  yield '</testsuites>\n';
}

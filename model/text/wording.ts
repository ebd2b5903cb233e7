// Phrases that every format shares. The page may import this file, so it must stay free of Node.
import type { Defect, ReleaseRange } from '../results/defect.ts';
import { exitStatus, type Outcome } from '../results/outcome.ts';
import {
  type Library,
  type Result,
  type Results,
  type Undelivered,
  VERDICTS,
  type Verdict,
  type Violation,
} from '../results/results.ts';
import type { Rule } from '../results/rule.ts';
import { counted } from './printable.ts';

/** In the first lines of every report, which is how we know a file that we may replace. */
export const GENERATOR = 'written by curl-ws-conformance';

/** `libcurl 8.14.1`, after the target where that says more. */
export function libraryLabel({ target, version }: Pick<Library, 'target' | 'version'>): string {
  return target === version ? `libcurl ${version}` : `${target} (libcurl ${version})`;
}

/** Labels that tell these libraries apart, even where two machines both tested `system`. */
export function libraryLabels(libraries: Library[]): string[] {
  const refine = (labels: string[], detail: (library: Library, index: number) => string): string[] => {
    const alike = groupBy(labels, (label) => label);
    return libraries.map((library, index) => {
      const label = labels[index] ?? '';
      return alike.get(label)?.length === 1 ? label : `${label} ${detail(library, index)}`;
    });
  };
  const bySystem = refine(libraries.map(libraryLabel), ({ system }) => `on ${system}`);
  return refine(bySystem, (_, index) => `[${index + 1}]`);
}

export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, [T, ...T[]]> {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function tally(results: Result[]): Record<Verdict, number> {
  const counts = Object.fromEntries(VERDICTS.map((verdict) => [verdict, 0])) as Record<Verdict, number>;
  for (const { verdict } of results) counts[verdict]++;
  return counts;
}

/** `a, b, c and 7 more`. */
export function someOf(names: string[], most: number): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}

export function describeViolation({ field, expected, observed, difference }: Violation): string {
  return `${field}: expected ${expected}, got ${observed}${difference ? ` (${difference})` : ''}`;
}

/** `curl_ws_recv(3), since 8.13.0`. */
export function describeSource({ source }: Rule): string {
  return source.since ? `${source.name}, since ${source.since}` : source.name;
}

export function describeFix({ ranges }: Pick<Defect, 'ranges'>): string {
  const fixedIn = ranges.at(-1)?.fixedIn;
  return fixedIn ? `It is fixed in ${fixedIn}.` : 'No release has a fix.';
}

/** The workaround, and where it stops, if some releases that have the defect cannot follow it. */
export function describeWorkaround({ workaround }: Pick<Defect, 'workaround'>): string {
  if (!workaround) return 'None.';
  return workaround.from ? `${workaround.text} There is none before ${workaround.from}.` : workaround.text;
}

/** `from 8.6.0, fixed in 8.16.0`. */
export function describeRange({ from, fixedIn }: ReleaseRange): string {
  return `from ${from}, ${fixedIn ? `fixed in ${fixedIn}` : 'unfixed'}`;
}

/** `brought by 3378d2bd09`, and `fixed by fa3baabbd8, then fa9151b41a`, where they are known. */
export function describeCommits({ broughtBy, fixedBy }: ReleaseRange): string[] {
  return [
    ...(broughtBy ? [`brought by ${broughtBy}`] : []),
    ...(fixedBy ? [`fixed by ${fixedBy.join(', then ')}`] : []),
  ];
}

/** How we know that a fix's commits are enough. */
export function describeTrial({ backport }: ReleaseRange): string {
  if (!backport) return 'not tried as a backport';
  return `tried as a backport to ${backport.onto}${backport.commits ? `, which takes ${backport.commits.join(', then ')}` : ''}`;
}

/** The known defects that explain this failure, each with its range and commits. */
export function describeOutOfRange({ outOfRange = [] }: Pick<Result, 'outOfRange'>, defects: Defect[] = []): string[] {
  return outOfRange.map((id) => {
    const { title = '', ranges = [] } = defects.find((defect) => defect.id === id) ?? {};
    const facts = ranges.flatMap((range) => [describeRange(range), ...describeCommits(range)]);
    return `the known defect ${id} outside its range: ${title} (${facts.join('; ')})`;
  });
}

/** Why a result that is no `pass` does not fail the run. */
export function describeExcuse({ verdict, defects = [], reason = '' }: Result): string {
  if (verdict === 'fail') return 'fails, as it does in the baseline';
  if (verdict === 'known') return `known defect: ${defects.join(', ')}`;
  return verdict === 'unpromised' ? `not yet promised by this release: ${defects.join(', ')}` : reason;
}

/** `✕ Failed (exit status 1)`. */
export function describeStatus({ status, reasons }: Outcome): string {
  const words = { 0: '✓ Passed', 1: '✕ Failed', 2: '! Incomplete', 77: '– Skipped' };
  return `${words[exitStatus(reasons)]} (exit status ${status})`;
}

export const PARTIAL = 'These results are partial: the run was interrupted, or a shard or a target is missing';

/** `2,500 cases`, or `3 of 2,500 cases` where some were not selected. */
export function describeSelection(selected: number, selectedFrom = selected): string {
  const all = counted(Math.max(selected, selectedFrom), 'case');
  return selected < selectedFrom ? `${counted(selected, 'of', 'of')} ${all}` : all;
}

export function describeStop({ frame, rule, bytes }: Undelivered): string {
  return `the transfer stops at frame ${frame + 1}, which a server must not send (${rule}). The ${counted(bytes, 'byte')} from there on were never delivered, so they test only that it stops.`;
}

/** The cases that ran, and not those that were only selected: `2,036 of 4,432 cases on 1 library (2,396 skipped)`. */
export function describeScope({
  cases,
  libraries,
  shard,
  selectedFrom = 0,
}: Pick<Results, 'shard' | 'selectedFrom'> & {
  cases: unknown[];
  libraries: (Pick<Library, 'results'> | { tally: Record<Verdict, number> })[];
}): string {
  const number = (count: number): string => counted(count, '', '').trim();
  const all = libraries
    .map((library) => ('tally' in library ? library.tally : tally(library.results)))
    .map(({ pass, fail, known, unpromised, skip }) => ({ ran: pass + fail + known + unpromised, skip }));
  const running = all.some(({ ran }) => ran > 0) ? all.filter(({ ran }) => ran > 0) : all;
  const most = Math.max(0, ...running.map(({ ran }) => ran));
  const least = Math.min(most, ...running.map(({ ran }) => ran));
  const skipped = Math.max(0, ...running.map(({ skip }) => skip));
  const remarks = [
    skipped > 0 && `${running.some(({ skip }) => skip < skipped) ? 'up to ' : ''}${number(skipped)} skipped`,
    shard && `shard ${shard.index}/${shard.count}`,
  ].filter(Boolean);
  const howMany = `${least < most ? `${number(least)} to ` : ''}${describeSelection(most, Math.max(cases.length, selectedFrom))}`;
  const where = `${running.length < all.length ? `${running.length} of ` : ''}${counted(all.length, 'library', 'libraries')}`;
  return `${howMany} on ${where}${remarks.length > 0 ? ` (${remarks.join('; ')})` : ''}`;
}

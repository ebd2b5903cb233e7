import type { Case } from '../model/case/case.ts';
import { meaningOf } from '../model/case/conversation.ts';
import { UserError } from '../model/errors.ts';
import type { Defect } from '../model/results/defect.ts';
import type { Library, Results } from '../model/results/results.ts';
import { caseOf } from '../model/results/results.ts';
import { sameJson } from '../model/same-json.ts';
import { describeOutOfRange, libraryLabel, libraryLabels } from '../model/text/wording.ts';
import { compareCase } from './compare-case.ts';
import type { Comparison, Diff, Side } from './diff.ts';
import { factsOf } from './library-facts.ts';
import { pairLibraries } from './pairing.ts';

/** A case file can be edited between two runs, and its id then names two cases. */
export function sameCase(a: Case, b: Case): boolean {
  return sameJson([a.script, a.client], [b.script, b.client]) || sameJson(meaningOf(a), meaningOf(b));
}

function compareLibraries(
  old: Library,
  fresh: Library,
  common: Map<string, Case>,
  [oldDefects, defects]: [Defect[], Defect[]],
): Omit<Comparison, 'before' | 'after'> {
  const [was, is] = [factsOf(old, oldDefects), factsOf(fresh, defects)];
  const unmatched = new Map(old.results.map((result) => [result.id, result]));
  const changes: Pick<Comparison, 'worse' | 'better' | 'changed'> = { worse: [], better: [], changed: [] };
  const onlyAfter: string[] = [];
  let [unchanged, byChance] = [0, 0];
  for (const after of fresh.results) {
    const { id } = after;
    const [before, testCase] = [unmatched.get(id), common.get(id)];
    if (!before || !testCase) {
      onlyAfter.push(id);
      continue;
    }
    unmatched.delete(id);
    const found = compareCase(testCase, { result: before, facts: was }, { result: after, facts: is });
    if (!found || found.direction === 'by-chance') {
      unchanged++;
      if (found) byChance++;
      continue;
    }
    const named = found.direction === 'worse' ? describeOutOfRange(after, defects) : [];
    const what = [...named.map((each) => `shows ${each}`), ...found.what];
    changes[found.direction].push({ id, before: before.verdict, after: after.verdict, what });
  }
  return {
    sameBinary: old.sha256 === fresh.sha256,
    lost: old.protocols.filter((protocol) => !fresh.protocols.includes(protocol)),
    ...changes,
    unchanged,
    byChance,
    onlyBefore: [...unmatched.keys()],
    onlyAfter,
  };
}

function sidesOf({ libraries }: Results): Map<Library, Side> {
  const labels = libraryLabels(libraries);
  return new Map(libraries.map((library, index) => [library, { index, label: labels[index] ?? '' }]));
}

/** Compares the verdicts as they stand, so both sides must have been judged by the same rules. */
export function compareResults(before: Results, after: Results): Diff {
  const partners = pairLibraries(before.libraries, after.libraries);
  const common = new Map<string, Case>();
  for (const testCase of after.cases) {
    const old = caseOf(before, testCase.id);
    if (old && sameCase(old, testCase)) common.set(testCase.id, testCase);
  }

  const unpaired = sidesOf(before);
  const diff: Diff = { comparisons: [], onlyBefore: [], onlyAfter: [], uncomparedFailures: [] };
  for (const [fresh, side] of sidesOf(after)) {
    const old = partners.get(fresh);
    const oldSide = old && unpaired.get(old);
    const compared = new Set(old?.results.flatMap(({ id }) => (common.has(id) ? id : [])));
    const ids = fresh.results.flatMap(({ id, verdict }) => (verdict === 'fail' && !compared.has(id) ? id : []));
    if (ids.length > 0) diff.uncomparedFailures.push({ ...side, ids });
    if (!old || !oldSide) {
      diff.onlyAfter.push(side);
      continue;
    }
    unpaired.delete(old);
    const comparison = compareLibraries(old, fresh, common, [before.defects, after.defects]);
    // An interrupted run may not have reached a library, which is no mistake of the user's.
    if (comparison.onlyAfter.length === fresh.results.length && !after.partial) {
      throw new UserError(
        `the old results of ${libraryLabel(old)} and the new ones of ${libraryLabel(fresh)} have no case in common`,
        'Run both with the same --only, --shard and --cases.',
      );
    }
    diff.comparisons.push({ before: oldSide, after: side, ...comparison });
  }
  return { ...diff, onlyBefore: [...unpaired.values()] };
}

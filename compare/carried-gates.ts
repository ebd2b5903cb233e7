// `report` keeps the gates of the runs that it merges, so that it is never green over a part that was red.

import { UserError } from '../model/errors.ts';
import type { Defect } from '../model/results/defect.ts';
import { defectsNamed } from '../model/results/defect.ts';
import { joinGates, type Reason } from '../model/results/outcome.ts';
import type { Results } from '../model/results/results.ts';
import { didYouMean } from '../model/text/nearest.ts';
import { optionWords } from './gates.ts';
import { buildOf, type Source } from './merge.ts';

const GATES = ['strict', 'require', 'require-fixed', 'has-fix', 'baseline'];

/** Names of gates, and ids of defects. */
export type Dropped = Set<string>;

export function readDropped(values: string[], defects: Defect[]): Dropped {
  const names = optionWords(values).flatMap((word) => {
    const name = word.replace(/^--/, '');
    const found = GATES.includes(name) ? [name] : defectsNamed(name, defects).map(({ id }) => id);
    if (found.length > 0) return found;
    throw new UserError(
      `--drop-gate knows no gate "${word}"`,
      `${didYouMean(name, [...GATES, ...defects.map(({ id }) => id)])}Name ${GATES.join(', ')}, or one defect or CVE.`,
    );
  });
  return new Set(names);
}

/** The merged results with the gates that still apply to each library. */
export function withCarriedGates(merged: Results, sources: Source[], dropped: Dropped): Results {
  // A shard may lack the witness case, so its --has-fix is proved once the shards are joined.
  const joinsShards = !merged.shard && sources.some(({ results }) => results.shard);
  const libraries = merged.libraries.map((library) => {
    const claimed = library.provenance?.hasFixes ?? [];
    const proofs = joinsShards && library.protocols.length > 0 ? { requireFixed: claimed } : undefined;
    const { strict, require, requireFixed = [] } = joinGates([library.gates, proofs]) ?? {};
    const kept = {
      strict: dropped.has('strict') ? undefined : strict,
      require: dropped.has('require') ? [] : require,
      requireFixed: requireFixed.filter(
        (id) => !dropped.has(id) && !dropped.has(claimed.includes(id) ? 'has-fix' : 'require-fixed'),
      ),
    };
    return { ...library, gates: joinGates([kept]) };
  });
  return { ...merged, libraries };
}

/** A baseline is not in the results, so what a run found against it is taken over as it stands. */
export function carriedBaselineReasons({ libraries }: Results, sources: Source[], dropped: Dropped): Reason[] {
  if (dropped.has('baseline')) return [];
  return sources.flatMap(({ file, results }) => {
    const unmet =
      results.outcome?.reasons.filter(({ status, gate }) => status !== 0 && gate?.[0] === '--baseline') ?? [];
    const places = libraries.map((library) => results.libraries.findIndex((own) => buildOf(own) === buildOf(library)));
    return unmet.map(({ cases, ...reason }) => ({
      ...reason,
      ...(reason.from === undefined && { from: file, text: `In ${file}: ${reason.text}` }),
      ...(cases && { cases: places.map((place) => cases[place] ?? []) }),
    }));
  });
}

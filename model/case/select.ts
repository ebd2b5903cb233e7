import { UserError } from '../errors.ts';
import { didYouMean } from '../text/nearest.ts';
import type { Case } from './case.ts';
import { globMatcher } from './glob.ts';

/** One of `count` parts, numbered from 1. */
export interface Shard {
  index: number;
  count: number;
}

function noMatch(glob: string, ids: string[]): UserError {
  const anywhere = `*${glob}*`;
  const leadingParts = ids.map((id) => id.split('/', glob.split('/').length).join('/'));
  const hint =
    glob && ids.some(globMatcher(anywhere)) ? `Did you mean "${anywhere}"? ` : didYouMean(glob, new Set(leadingParts));
  return new UserError(`no case matches "${glob}"`, `${hint}"curl-ws-conformance list" prints the ids.`);
}

function matching(cases: Case[], only: string[]): Case[] {
  const ids = cases.map(({ id }) => id);
  const known = new Set(ids);
  const chosen = new Set<string>();
  for (const glob of only) {
    // A whole id means that case alone, even where other ids continue it.
    const matches = known.has(glob) ? [glob] : ids.filter(globMatcher(glob));
    if (matches.length === 0) throw noMatch(glob, ids);
    for (const id of matches) chosen.add(id);
  }
  return cases.filter(({ id }) => chosen.has(id));
}

/** Deals the sorted ids out in turn, so that each shard gets its share of every topic, on any machine. */
function shardOf(cases: Case[], { index, count }: Shard): Case[] {
  if (!Number.isInteger(index) || !Number.isInteger(count) || index < 1 || index > count) {
    throw new UserError(`there is no shard ${index}/${count}`, 'Shards are numbered from 1/N to N/N.');
  }
  if (index > cases.length) {
    throw new UserError(`shard ${index}/${count} has no case`, `Use at most ${cases.length} shards for these cases.`);
  }
  const sorted = cases.map(({ id }) => id).sort();
  const dealt = new Set(sorted.filter((_, place) => place % count === index - 1));
  return cases.filter(({ id }) => dealt.has(id));
}

/** The cases that match any of the globs (all, if there is none), in their order. Each glob must match a case. */
export function selectCases(cases: Case[], only: string[], shard?: Shard): Case[] {
  const chosen = only.length ? matching(cases, only) : cases;
  return shard ? shardOf(chosen, shard) : chosen;
}

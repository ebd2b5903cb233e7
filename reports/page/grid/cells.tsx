import type { VNode } from 'preact';
import { usePage } from '../context.ts';
import { isOldFailure, NOVELTIES } from '../novelty.ts';
import { WORST_FIRST } from '../parts/marks.tsx';
import { VerdictCell } from '../parts/matrix.tsx';
import { type Build, defectsOf, outcomeAt } from '../report.ts';
import { linkTo } from '../route.ts';
import { filterOf, type Match, type Row, soughtBy, tallyOf } from './rows.ts';

/** Beside the sign of a result that got worse, so that its ring is not the only difference. */
export const WORSE = '↓';

interface Props {
  row: Row;
  build: Build;
  matches: Match;
}

/** A result that the filter leaves out gets no sign, or it would be taken for one that the filter found. */
function Aside({ says, href }: { says: string; href?: string }): VNode {
  return <VerdictCell verdict="skip" glyph="·" look="aside" says={says} href={href} />;
}

export function GroupCell({ row, build, matches }: Props): VNode {
  const { report, params } = usePage();
  const ran = row.cases.filter((at) => outcomeAt(report, build, at));
  const found = ran.filter((at) => matches(build, at));
  const tally = tallyOf(report, build, found);
  const present = WORST_FIRST.filter((verdict) => tally[verdict] > 0);
  const [worst] = present;
  const name = `${row.name} on ${build.name}`;
  if (ran.length === 0) return <Aside says={`${name}: not run`} />;
  if (!worst) {
    const passes = tallyOf(report, build, ran).pass === ran.length;
    return passes ? (
      <VerdictCell verdict="pass" says={`${name}: ${ran.length} pass`} />
    ) : (
      <Aside says={`${name}: no match`} />
    );
  }
  const noveltyAt = (at: number) => build.noveltyOf(report.cases[at]?.id ?? '');
  const worse = found.filter((at) => noveltyAt(at)?.is === 'worse');
  const old = found.filter((at) => isOldFailure(outcomeAt(report, build, at)?.verdict ?? 'skip', noveltyAt(at))).length;
  const counts = [
    ...present.map((each) => `${tally[each]} ${each}`),
    ...(worse.length ? [`${worse.length} ${NOVELTIES.worse}`] : []),
    ...(old ? [`${old} failing in the baseline too`] : []),
  ];
  // The sign, the number and the link are of the same cases.
  const shown = worse.length > 0 ? tallyOf(report, build, worse) : tally;
  const verdict = WORST_FIRST.find((each) => shown[each] > 0) ?? worst;
  const verdicts = new Set([...(params.get('verdict')?.split(',') ?? []), verdict].filter(Boolean));
  // A search is split at spaces, and `?` stands for one.
  const under = `${row.path.replace(/\s/g, '?')}*`;
  const q = [...new Set([...(params.get('q')?.split(/\s+/) ?? []), under])].join(' ').trim();
  const counted = { verdict: [...verdicts].join(), ...(worse.length > 0 && { change: 'worse' }) };
  const href = linkTo('grid', { q, library: build.key, ...counted, toggle: undefined }, params);
  const look = worse.length > 0 ? 'worse' : old > 0 && old === tally.fail ? 'old' : '';
  return (
    <VerdictCell verdict={verdict} says={`${name}: ${counts.join(', ')}`} href={href} look={look}>
      {(worse.length > 0 || verdict !== 'pass') && <small>{(worse.length > 0 ? WORSE : '') + shown[verdict]}</small>}
      {present.length > 1 && (
        <span class="shares">
          {present.map((each) => (
            <span key={each} class={each} style={{ flexGrow: tally[each] }} />
          ))}
        </span>
      )}
    </VerdictCell>
  );
}

export function CaseCell({ row, build, matches }: Props): VNode {
  const at = row.cases[0] ?? -1;
  const { report, params } = usePage();
  const outcome = outcomeAt(report, build, at);
  if (!outcome) return <Aside says={`${build.name}: not run`} />;
  const { verdict, failed } = outcome;
  const novelty = build.noveltyOf(row.path);
  const facts = [
    `${build.name}: ${verdict}`,
    ...failed,
    ...defectsOf(outcome),
    ...(novelty ? [NOVELTIES[novelty.is]] : []),
  ];
  const href = linkTo('case', { id: row.path, a: build.key, seek: soughtBy(report, filterOf(params)) });
  if (verdict !== 'pass' && !matches(build, at)) return <Aside says={`${facts.join(', ')}; no match`} href={href} />;
  const look = novelty?.is === 'worse' ? 'worse' : isOldFailure(verdict, novelty) ? 'old' : '';
  return (
    <VerdictCell verdict={verdict} says={facts.join(', ')} href={href} look={look}>
      {look && <small>{look === 'worse' ? WORSE : 'old'}</small>}
    </VerdictCell>
  );
}

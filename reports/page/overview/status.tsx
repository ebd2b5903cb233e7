import type { ComponentChildren, VNode } from 'preact';
import { kindsOf } from '../../../compare/kinds.ts';
import type { Reason } from '../../../model/results/outcome.ts';
import { VERDICTS } from '../../../model/results/results.ts';
import { counted } from '../../../model/text/printable.ts';
import { describeOutOfRange, describeStatus } from '../../../model/text/wording.ts';
import { usePage } from '../context.ts';
import { Causes } from '../parts/causes.tsx';
import { Badge, GLYPHS } from '../parts/marks.tsx';
import { Details } from '../parts/opening.tsx';
import { Linked } from '../parts/text.tsx';
import { type Build, countCases, outcomeAt, type Report, total } from '../report.ts';
import { linkTo } from '../route.ts';
import { number } from '../words.ts';
import { headlineOf } from './headline.ts';

/** More lines would push the other two answers off the first screen. */
const MOST_LINES = 3;

function Failures({ report, build }: { report: Report; build: Build }): VNode {
  const rules = [...new Set([...build.counts.keys()].flatMap(({ failed }) => failed))];
  const first = report.cases.find((_, at) => outcomeAt(report, build, at)?.verdict === 'fail')?.id;
  return (
    <li>
      <b>{build.name}</b> fails{' '}
      <a href={linkTo('grid', { verdict: 'fail', library: build.key })}>{counted(build.tally.fail, 'case')}</a>,
      breaking {rules.length > 3 ? counted(rules.length, 'rule') : rules.join(', ')}. The first is{' '}
      <a href={linkTo('case', { id: first, a: build.key })}>{first}</a>.
    </li>
  );
}

function worseLines({ diff, libraries }: Report): VNode[] {
  return (diff?.comparisons ?? []).flatMap(({ after, worse }) => {
    const library = libraries.find(({ index }) => index === after.index);
    return kindsOf(worse).map(([{ id, what }, ...alike]) => (
      <li key={`${after.index} ${id}`}>
        <b>{library?.name}</b> is worse in <a href={linkTo('case', { id, a: library?.key })}>{id}</a>
        {alike.length > 0 && ` and ${number(alike.length)} more`}: <Linked sentence={what[0] ?? ''} />
      </li>
    ));
  });
}

/** Failures that the baseline cannot excuse, since it lacks the case. */
function uncomparedLines({ diff, builds }: Report): VNode[] {
  return builds.flatMap((build) => {
    const failing = diff?.uncomparedFailures.find(({ index }) => index === build.index)?.ids;
    if (!failing) return [];
    return (
      <li key={build.key}>
        <b>{build.name}</b> fails{' '}
        <a href={linkTo('grid', { verdict: 'fail', change: 'uncompared', library: build.key })}>
          {counted(failing.length, 'case')} that the baseline lacks
        </a>
        .
      </li>
    );
  });
}

function strayLines(report: Report): VNode[] {
  return report.builds.flatMap(({ key, name, counts }) =>
    [...new Set([...counts.keys()].flatMap(({ outOfRange }) => outOfRange))].map((id) => (
      <li key={`${key} ${id}`}>
        <b>{name}</b> shows{' '}
        <a href={linkTo('defect', { id })}>{describeOutOfRange({ outOfRange: [id] }, report.defects)}</a>.
      </li>
    )),
  );
}

function remarksOf({ name, protocols, fixed, notes }: Build): string[] {
  return [
    ...(protocols.length ? [] : ['No WebSocket support, so nothing ran on it.']),
    ...(fixed.length ? [`Fixed in this build: ${fixed.join(', ')}.`] : []),
    ...notes,
  ].map((remark) => `${name}: ${remark}`);
}

function Lines({ lines, more, href }: { lines: VNode[]; more: string; href: string }): VNode | null {
  if (lines.length === 0) return null;
  return (
    <ul>
      {lines.slice(0, MOST_LINES)}
      {lines.length > MOST_LINES && (
        <li>
          <a href={href}>
            {lines.length - MOST_LINES} more {more}
          </a>
        </li>
      )}
    </ul>
  );
}

function Reasons({ reasons }: { reasons: Reason[] }): VNode | null {
  const lines = reasons.map(({ text }) => <li key={text}>{text}</li>);
  if (lines.length === 0) return null;
  if (lines.length <= MOST_LINES) return <ul class="reasons">{lines}</ul>;
  return (
    <Details name="reasons" class="reasons" summary={counted(lines.length, 'more reason')}>
      <ul>{lines}</ul>
    </Details>
  );
}

export function Headline({ totals, children }: { totals?: VNode; children?: ComponentChildren }): VNode {
  const { report } = usePage();
  const { tone, text, others } = headlineOf(report);
  const isGated = report.outcome.reasons.some(
    ({ status, cases }) => status === 1 && report.builds.some(({ index }) => cases?.[index]?.length),
  );
  return (
    <section class={`card status ${tone}`}>
      <h1>
        <span class="disc" aria-hidden="true">
          {GLYPHS[tone]}
        </span>
        {text}
      </h1>
      <p class="small outcome">
        {describeStatus(report.outcome)}
        {isGated && (
          <>
            {' · '}
            <a href={linkTo('grid', { verdict: 'gated' })}>the cases that fail it</a>
          </>
        )}
      </p>
      {totals}
      <Reasons reasons={others} />
      {children}
    </section>
  );
}

export function Status(): VNode {
  const { report } = usePage();
  // Against a baseline, what is new is what got worse.
  const failing = report.diff ? [] : report.builds.filter(({ tally }) => tally.fail).reverse();
  const advised = report.builds.reduce((sum, build) => sum + countCases(build, (o) => o.advised.length > 0), 0);
  const cells = report.builds.flatMap(({ counts }) => [...counts]);
  const [unjudged, unchecked] = (['unjudged', 'unchecked'] as const).map((count) =>
    cells.reduce((sum, [cell, cases]) => sum + cell[count] * cases, 0),
  );
  const totals = (
    <p class="row">
      {report.diff && (
        <a href={linkTo('changes')}>
          <b>What changed</b>
        </a>
      )}
      {total(report, 'fail') === 0 && <Badge verdict="fail" amount={0} />}
      {VERDICTS.filter((verdict) => total(report, verdict)).map((verdict) => (
        <a key={verdict} class="plain" href={linkTo('grid', { verdict })}>
          <Badge verdict={verdict} amount={total(report, verdict)} />
        </a>
      ))}
      {advised > 0 && (
        <a href={linkTo('grid', { verdict: 'advisory' })}>{counted(advised, 'advisory', 'advisories')}</a>
      )}
      {unchecked ? (
        <a href={linkTo('grid', { verdict: 'unchecked' })}>{counted(unchecked, 'place')} unchecked</a>
      ) : null}
      {unjudged ? <a href={linkTo('grid', { verdict: 'unjudged' })}>{counted(unjudged, 'chunk')} unjudged</a> : null}
    </p>
  );
  return (
    <Headline totals={totals}>
      <Lines lines={strayLines(report)} more="outside their ranges" href={linkTo('defects')} />
      <Lines lines={worseLines(report)} more="kinds" href={linkTo('changes')} />
      <Lines lines={uncomparedLines(report)} more="with such failures" href={linkTo('changes')} />
      <Lines
        lines={failing.map((build) => <Failures key={build.key} report={report} build={build} />)}
        more="with failures"
        href={linkTo('grid', { verdict: 'fail' })}
      />
      <Causes />
      <Lines
        lines={report.libraries.flatMap(remarksOf).map((remark) => <li key={remark}>{remark}</li>)}
        more="about the libraries"
        href={linkTo('libraries')}
      />
    </Headline>
  );
}

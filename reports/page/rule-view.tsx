import type { VNode } from 'preact';
import type { Verdict } from '../../model/results/results.ts';
import type { Rule } from '../../model/results/rule.ts';
import { describeScope } from '../../model/text/wording.ts';
import { usePage } from './context.ts';
import { DefectCard } from './parts/defect-card.tsx';
import { GLYPHS } from './parts/marks.tsx';
import { BuildsHead, Matrix, VerdictCell } from './parts/matrix.tsx';
import { IdLink, Missing, RuleSource } from './parts/text.tsx';
import { linkTo } from './route.ts';
import { ruleStanding } from './rule-status.ts';

const UNTESTED = '?';

const LEGEND: [Verdict, string][] = [
  ['pass', 'kept'],
  ['fail', 'newly broken'],
  ['known', 'broken by a known defect'],
  ['unpromised', 'broken, but not yet promised by that release, or only an advisory'],
  ['skip', 'not yet promised'],
];

function RuleTable({ rules }: { rules: Rule[] }): VNode {
  const { builds } = usePage().report;
  return (
    <div class="card">
      <ul class="legend" aria-label="Signs">
        {LEGEND.map(([verdict, meaning]) => (
          <li key={verdict}>
            <span class={`badge ${verdict}`}>{GLYPHS[verdict]}</span> {meaning}
          </li>
        ))}
        <li>
          <span class="badge skip">{UNTESTED}</span> untested: no case that ran tests it
        </li>
      </ul>
      <Matrix
        label="Rules by library"
        kind="verdicts rules"
        opensAt={builds.findLastIndex((build) => rules.some((rule) => ruleStanding(rule, build).cases))}
      >
        <BuildsHead first="Promise" builds={builds} />
        <tbody>
          {rules.map((rule) => (
            <tr key={rule.id}>
              <th scope="row">
                <IdLink view="rule" id={rule.id} />
                <p>{rule.text}</p>
                <RuleSource rule={rule} />
              </th>
              {builds.map((build) => {
                const { verdict, cases, says, untested } = ruleStanding(rule, build);
                const among = verdict === 'fail' ? verdict : undefined;
                const href = cases ? linkTo('grid', { rule: rule.id, library: build.key, verdict: among }) : undefined;
                return (
                  <VerdictCell
                    key={build.key}
                    verdict={verdict}
                    says={`${build.name}: ${says}`}
                    href={href}
                    glyph={untested && UNTESTED}
                  >
                    <small>{cases}</small>
                  </VerdictCell>
                );
              })}
            </tr>
          ))}
        </tbody>
      </Matrix>
    </div>
  );
}

export function RulesView(): VNode {
  const { report } = usePage();
  const { rules, openMatters = [] } = report;
  return (
    <>
      <header>
        <h1>Rules</h1>
        <p class="lede">
          Each rule, the first release that promises it, and which libraries keep it. A number counts the cases that
          break it. A ✓ refers only to this run, which had {describeScope(report)}.
        </p>
      </header>
      <RuleTable rules={rules.toSorted((a, b) => Number(a.advisory ?? 0) - Number(b.advisory ?? 0))} />
      {openMatters.length > 0 && <h2>What the documents leave open, and is counted as unchecked</h2>}
      <div class="cards">
        {openMatters.map((matter) => (
          <article key={matter.id} class="card">
            <h3>{matter.id}</h3>
            <p>{matter.text}</p>
            <RuleSource rule={matter} />
          </article>
        ))}
      </div>
    </>
  );
}

export function RuleView(): VNode {
  const { report, params } = usePage();
  const rule = report.rules.find(({ id }) => id === params.get('id'));
  if (!rule) return <Missing kind="rule" name={params.get('id')} />;
  const isBroken = report.builds.some((build) => ruleStanding(rule, build).cases > 0);
  const causes = report.outcomes.flatMap(({ predicted }) => predicted).filter(([broken]) => broken === rule.id);
  const defects = report.defects.filter(({ id }) => causes.some(([, defect]) => defect === id));
  return (
    <>
      <header>
        <h1>{rule.id}</h1>
        <p class="lede">
          {rule.text}{' '}
          {isBroken ? (
            <a href={linkTo('grid', { rule: rule.id })}>All cases that break it</a>
          ) : (
            'No case broke it in this run.'
          )}
        </p>
        {rule.reading && <p>Our reading: {rule.reading}</p>}
      </header>
      <RuleTable rules={[rule]} />
      {defects.length > 0 && <h2>Known defects that broke it in this run</h2>}
      <div class="cards">
        {defects.map((defect) => (
          <DefectCard key={defect.id} defect={defect} />
        ))}
      </div>
    </>
  );
}

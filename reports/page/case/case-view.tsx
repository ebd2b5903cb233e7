import './case.css';
import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { topicOf } from '../../../model/case/case.ts';
import { messageOf } from '../../../model/errors.ts';
import { describeClient, describeScript } from '../../../model/text/describe.ts';
import { usePage } from '../context.ts';
import { GLYPHS } from '../parts/marks.tsx';
import { Missing } from '../parts/text.tsx';
import { type Build, outcomeAt } from '../report.ts';
import { linkTo } from '../route.ts';
import type { CaseDetail } from '../unpack.ts';
import { Runs } from './runs.tsx';
import { chooseBuilds, missingBuilds } from './side.ts';

function Verdicts({ caseIndex, chosen }: { caseIndex: number; chosen: Build[] }): VNode {
  const { report, params } = usePage();
  return (
    <ul class="strip">
      {report.libraries.map((build) => {
        const verdict = outcomeAt(report, build, caseIndex)?.verdict;
        const b = build === chosen[1] ? chosen[0]?.key : (params.get('b') ?? undefined);
        return (
          verdict && (
            <li key={build.key}>
              <a
                class={`badge ${verdict}`}
                href={linkTo('case', { a: build.key, b, finding: undefined, of: undefined }, params)}
                aria-current={chosen.includes(build) ? 'true' : undefined}
                aria-label={`${build.name}: ${verdict}`}
                title={verdict}
              >
                {GLYPHS[verdict]} {build.name}
              </a>
            </li>
          )
        );
      })}
    </ul>
  );
}

export function CaseView(): VNode {
  const { report, params, detail } = usePage();
  const caseIndex = report.cases.findIndex(({ id }) => id === params.get('id'));
  const named = report.cases[caseIndex];
  const [loaded, setLoaded] = useState<CaseDetail | string>();
  useLayoutEffect(() => {
    if (caseIndex >= 0) detail(caseIndex).then(setLoaded, (error) => setLoaded(messageOf(error)));
  }, [detail, caseIndex]);
  if (!named) return <Missing kind="case" name={params.get('id')} />;
  const topic = topicOf(named.id);
  const chosen = chooseBuilds(report, caseIndex, params.get('a'), params.get('b'));
  const missing = missingBuilds(report, caseIndex, [params.get('a'), params.get('b')]);
  return (
    <>
      <header aria-busy={!loaded}>
        <h1>
          <a href={linkTo('grid', { q: `${topic}*` })}>{topic}</a>
          {named.id.slice(topic.length)}
        </h1>
        <p class="lede">{named.about}</p>
      </header>
      {typeof loaded === 'string' && <p role="alert">This part of the file is damaged ({loaded}).</p>}
      {missing.length > 0 && (
        <p class="note error" role="status">
          This report has no result of this case for {missing.join(' or ')}.
          {chosen.length > 0 && ` It shows ${chosen.map(({ name }) => name).join(' and ')}.`}
        </p>
      )}
      {typeof loaded === 'object' && (
        <Runs detail={loaded} chosen={chosen}>
          <dl class="card facts">
            <dt>Server</dt>
            <dd class="id script">{describeScript(loaded.testCase.script)}</dd>
            <dt>Client</dt>
            <dd>{describeClient(loaded.testCase.client)}</dd>
            <dt>Verdicts</dt>
            <dd>{chosen.length ? <Verdicts caseIndex={caseIndex} chosen={chosen} /> : 'No library ran this case.'}</dd>
          </dl>
        </Runs>
      )}
    </>
  );
}

// What this run has shown of a defect or a CVE in each build.
import './defect-states.css';
import type { VNode } from 'preact';
import { cveStates, type DefectState, nameOfState, stateOf } from '../../../model/results/defect-state.ts';
import type { Verdict } from '../../../model/results/results.ts';
import { groupBy } from '../../../model/text/wording.ts';
import { usePage } from '../context.ts';
import type { Build } from '../report.ts';
import { linkTo } from '../route.ts';
import { ReleaseLink } from './text.tsx';

const LOOKS: Record<DefectState['state'], [tone: Verdict, glyph: string]> = {
  present: ['known', '▲'],
  absent: ['pass', '✓'],
  untested: ['skip', '–'],
  unclear: ['error', '?'],
  outside: ['skip', '–'],
};

function State({ of }: { of: DefectState }): VNode {
  const [tone, glyph] = LOOKS[of.state] ?? LOOKS.unclear;
  return (
    <>
      <span class={`badge ${tone}`}>
        <span aria-hidden="true">{glyph}</span> {nameOfState(of)}
      </span>
      {of.why && <span class="small muted"> ({of.why})</span>}
    </>
  );
}

/** The libraries of the run, grouped by their state for this defect. */
export function StatesOfDefect({ id }: { id: string }): VNode {
  const { libraries } = usePage().report;
  const all = libraries.map((library) => ({ library, state: stateOf(library, id) }));
  return (
    <ul class="states">
      {[...groupBy(all, ({ state }) => `${state.state} ${state.why}`)].map(([key, alike]) => (
        <li key={key}>
          {alike.map(({ library }, at) => (
            <span key={library.key}>
              <ReleaseLink name={library.name} />
              {at < alike.length - 1 ? ', ' : ': '}
            </span>
          ))}
          <State of={alike[0].state} />
        </li>
      ))}
    </ul>
  );
}

export const CveLink = ({ cve }: { cve: string }): VNode => <a href={linkTo('defect', { id: cve })}>{cve}</a>;

export function CvesOfBuild({ build }: { build: Build }): VNode {
  return (
    <ul class="states" aria-label={`The CVEs of ${build.name}`}>
      {cveStates(build).map((each) => (
        <li key={each.cve}>
          <CveLink cve={each.cve} />: <State of={each} />
        </li>
      ))}
    </ul>
  );
}

export function CveCard(): VNode | null {
  const { libraries } = usePage().report;
  const cves = [...groupBy(libraries.flatMap(cveStates), ({ cve }) => cve)];
  if (cves.length === 0) return null;
  return (
    <section class="card cves">
      <h2>Which CVEs does {libraries.length === 1 ? 'this' : 'each'} build have?</h2>
      <dl class="facts">
        {cves.flatMap(([cve, [{ id }]]) => [
          <dt key={cve}>
            <CveLink cve={cve} />
          </dt>,
          <dd key={`${cve} states`}>
            <StatesOfDefect id={id} />
          </dd>,
        ])}
      </dl>
    </section>
  );
}

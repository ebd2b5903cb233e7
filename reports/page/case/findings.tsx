import type { VNode } from 'preact';
import { groupBy } from '../../../model/text/wording.ts';
import { GLYPHS } from '../parts/marks.tsx';
import { IdLinks } from '../parts/text.tsx';
import { type Mark, wrongValueOf } from './marks.ts';

export const nameOfMark = ({ advisory, tone, field }: Mark): string =>
  `${advisory ? 'Advisory on' : GLYPHS[tone]} ${field}`;

export function Values({ mark: { expected, observed, difference } }: { mark: Mark }): VNode {
  return (
    <>
      expected <code>{expected}</code>, observed <code>{observed}</code>
      {difference && ` (${difference})`}
    </>
  );
}

/** The rules that these marks of one defect, or of none, break. */
export function Grounds({ marks }: { marks: [Mark, ...Mark[]] }): VNode {
  const [{ advisory, defect, outOfRange }] = marks;
  const defects = defect ? [defect] : outOfRange;
  return (
    <small>
      rule <IdLinks view="rule" ids={[...new Set(marks.map(({ rule }) => rule))]} />
      {!advisory && (defects.length > 0 ? ', defect ' : ', no known defect')}
      <IdLinks view="defect" ids={defects} />
      {outOfRange.length > 0 && ', which this release should not have'}
    </small>
  );
}

/** One wrong value may break several rules. It is told once. */
export function Findings({ findings }: { findings: Mark[] }): VNode {
  return (
    <>
      {[...groupBy(findings, wrongValueOf)].map(([key, alike]) => {
        const [first] = alike;
        const isTarget = alike.some((mark) => mark.isTarget);
        return (
          <p key={key} class={`finding ${first.tone}${isTarget ? ' target' : ''}`} tabIndex={isTarget ? -1 : undefined}>
            <b>{nameOfMark(first)}:</b> <Values mark={first} />
            <Grounds marks={alike} />
          </p>
        );
      })}
    </>
  );
}

import type { VNode } from 'preact';
import { IdLinks } from '../parts/text.tsx';
import type { Column } from './columns.ts';
import type { Plan } from './plan.ts';

export function describePlan({ steps, left, provedBy }: Plan): string {
  if (steps.length === 0 || left.length > 0) return 'no plan works for all that you ticked';
  return provedBy.length > 0 ? 'one plan works for all that you ticked' : 'no plan is proved';
}

export function PlanCard({ plan, column: { name, build } }: { plan: Plan; column: Column }): VNode {
  const { steps, left, provedBy } = plan;
  return (
    <section class="card plan">
      <h2>
        On {name}, {describePlan(plan)}
      </h2>
      {steps.length > 0 && (
        <ol>
          {steps.map((step) => (
            <li key={step}>{step}</li>
          ))}
        </ol>
      )}
      {left.length > 0 && (
        <p>
          {steps.length > 0 ? 'That comes closest, and leaves' : 'Nothing is known that helps against'}{' '}
          <IdLinks view="defect" ids={left.map(({ id }) => id)} />.
        </p>
      )}
      {steps.length > 0 && provedBy.length > 0 && (
        <p>
          Proved on {name} by <IdLinks view="case" ids={provedBy} library={build?.key} />.
        </p>
      )}
      {steps.length > 0 && provedBy.length === 0 && (
        <p>
          These steps follow from the defect list alone.{' '}
          {build ? 'No case of this run takes them with all that you ticked.' : `${name} did not run here.`}
        </p>
      )}
    </section>
  );
}

import type { VNode } from 'preact';
import { usePage } from '../context.ts';
import { linkTo } from '../route.ts';
import { Details } from './opening.tsx';

/** The failures in groups by cause, each with a link to its smallest case. */
export function Causes(): VNode | null {
  const { causes, libraries } = usePage().report;
  if (causes.length === 0) return null;
  return (
    <Details name="causes" class="reasons causes" summary="The failures by cause">
      <ul>
        {causes.map(({ text, inCommon, id, library }) => (
          <li key={text}>
            <b>{text}</b>
            {inCommon && `, ${inCommon}`}. The smallest case is{' '}
            <a href={linkTo('case', { id, a: libraries.find(({ index }) => index === library)?.key })}>{id}</a>.
          </li>
        ))}
      </ul>
    </Details>
  );
}

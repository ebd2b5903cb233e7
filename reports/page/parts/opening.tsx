// What opens in place. That it is open stays in the URL, so that Back finds it so, and the reader's place with it.
import type { ComponentChildren, VNode } from 'preact';
import { usePage } from '../context.ts';
import { toggled } from '../route.ts';

interface Opening {
  open: boolean;
  onToggle(): void;
}

/** Gives the state of a list by its name, which must be unique in the view. */
export function useOpenings(): (name: string, atFirst?: boolean) => Opening {
  const { params, update } = usePage();
  const all = params.getAll('all');
  return (name, atFirst = false) => ({
    open: all.includes(name) !== atFirst,
    onToggle: () => update({ all: toggled(all, name) }),
  });
}

/** It stays in place once pressed, so that the focus does too. */
export function More({ what, open, onToggle }: Opening & { what: string }): VNode {
  return (
    <button type="button" aria-expanded={open} onClick={onToggle}>
      {open ? 'Hide' : 'Show'} {what}
    </button>
  );
}

interface DetailsProps {
  name: string;
  summary: string;
  atFirst?: boolean;
  class?: string;
  children: ComponentChildren;
}

export function Details({ name, summary, atFirst, class: look, children }: DetailsProps): VNode {
  const { open, onToggle } = useOpenings()(name, atFirst);
  return (
    <details class={look} open={open} onToggle={(event) => event.currentTarget.open !== open && onToggle()}>
      <summary>{summary}</summary>
      {children}
    </details>
  );
}

import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Report } from './report.ts';
import type { Params } from './route.ts';
import type { Unpacked } from './unpack.ts';

export interface Page {
  report: Report;
  detail: Unpacked['detail'];
  params: URLSearchParams;
  /** What the reader last ticked, for the links to the views that give advice. */
  ticks: Params;
  /** Changes the state of the current view, in its URL, without a new entry in the history. */
  update(changes: Params): void;
}

export const PageContext = createContext<Page | null>(null);

export function usePage(): Page {
  const page = useContext(PageContext);
  if (!page) throw new Error('a view was drawn outside the page');
  return page;
}

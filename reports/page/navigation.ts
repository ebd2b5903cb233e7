// The page's history. The browser cannot put a reader back where they were, since a view is drawn after it has tried.
import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Page } from './context.ts';
import { linkTo, type Params, parseRoute, type Route } from './route.ts';

/** The views whose URL holds the reader's ticks. */
const ADVISING = ['overview', 'release'];

interface Place {
  top: number;
  /** How far each table is scrolled sideways. */
  lefts: number[];
  /** Which of the view's controls has the focus, or -1. */
  control: number;
}

/** What an entry of the history holds. It outlives a reload. */
interface Entry {
  key: string;
  ticks: Params;
}

function amendEntry(changes: Partial<Entry>, url?: string): Entry {
  const entry: Entry = { key: String(Math.random()), ticks: {}, ...history.state, ...changes };
  history.replaceState(entry, '', url);
  return entry;
}

/** For a reload, and the way back from another site. A browser may refuse the storage, and the page then opens at its top. */
function keepPlace(key: string, place: Place): void {
  try {
    sessionStorage.setItem(key, JSON.stringify(place));
  } catch {}
}

function keptPlace(key: string): Place | undefined {
  try {
    return JSON.parse(sessionStorage.getItem(key) ?? 'null') ?? undefined;
  } catch {
    return undefined;
  }
}

const controlsOf = (main: HTMLElement): HTMLElement[] => [...main.querySelectorAll<HTMLElement>('a, button, select')];
const scrollersOf = (main: HTMLElement): Element[] => [...main.querySelectorAll('.scroller')];

function placeIn(main: HTMLElement): Place {
  return {
    top: scrollY,
    lefts: scrollersOf(main).map(({ scrollLeft }) => scrollLeft),
    control: controlsOf(main).indexOf(document.activeElement as HTMLElement),
  };
}

function returnTo({ top, lefts, control }: Place, main: HTMLElement): void {
  (controlsOf(main)[control] ?? main).focus({ preventScroll: true });
  for (const [at, scroller] of scrollersOf(main).entries()) scroller.scrollLeft = lefts[at] ?? 0;
  scrollTo(0, top);
}

/** A case is drawn once its block is decoded. Gives the function that calls the wait off. */
function whenDrawn(main: HTMLElement, act: () => void): () => void {
  const observer = new MutationObserver(check);
  function check(): void {
    if (main.querySelector('[aria-busy=true]')) return;
    observer.disconnect();
    act();
  }
  observer.observe(main, { subtree: true, childList: true, attributes: true });
  check();
  return () => observer.disconnect();
}

/** Goes to the one finding that the URL names. */
export function showTarget(): void {
  const target = document.querySelector<HTMLElement>('main .target');
  target?.focus({ preventScroll: true });
  target?.scrollIntoView({ block: 'center' });
}

interface Arrival {
  /** Where the reader was when they last left this entry. */
  place?: Place;
  /** Undefined when the page opens. */
  from?: Route;
}

export function useNavigation(main: RefObject<HTMLElement | null>): Route & Pick<Page, 'ticks' | 'update'> {
  const [entry] = useState(() => amendEntry({}));
  const [hash, setHash] = useState(location.hash);
  const [arrival, setArrival] = useState<Arrival>(() => ({ place: keptPlace(entry.key) }));
  const route = parseRoute(hash);
  const { view, params } = route;
  const current = useRef({ key: entry.key, ticks: entry.ticks, route });
  current.current.route = route;
  if (ADVISING.includes(view)) current.current.ticks = { use: params.getAll('use'), driver: params.getAll('driver') };

  useLayoutEffect(() => {
    const places = new Map<string, Place>();
    history.scrollRestoration = 'manual';
    addEventListener('hashchange', () => {
      const { key, ticks, route: from } = current.current;
      if (main.current) places.set(key, placeIn(main.current));
      current.current.key = amendEntry({ ticks }).key;
      setArrival({ from, place: places.get(current.current.key) });
      setHash(location.hash);
    });
    addEventListener('pagehide', () => main.current && keepPlace(current.current.key, placeIn(main.current)));
  }, [main]);

  useLayoutEffect(() => {
    const { place, from } = arrival;
    const element = main.current;
    if (!element) return;
    if (place) return whenDrawn(element, () => returnTo(place, element));
    const now = current.current.route;
    const isOtherFinding = ['finding', 'of'].some((name) => now.params.get(name) !== from?.params.get(name));
    if (now.params.has('finding') && isOtherFinding) return whenDrawn(element, showTarget);
    if (!from) return;
    const isOtherView = from.view !== now.view || from.params.get('id') !== now.params.get('id');
    // The link that led here may be gone, so a keyboard or a screen reader needs a new place to start from.
    if (isOtherView || !element.contains(document.activeElement)) element.focus({ preventScroll: true });
    if (isOtherView) scrollTo(0, 0);
    return;
  }, [arrival, main]);

  const update: Page['update'] = (changes) => {
    const next = linkTo(view, changes, parseRoute(location.hash).params);
    amendEntry({}, next);
    setHash(next);
  };
  return { view, params, ticks: current.current.ticks, update };
}

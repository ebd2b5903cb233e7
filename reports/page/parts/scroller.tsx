import './scroller.css';
import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

/** Sticky headings stick to the nearest thing that scrolls. In a table that scrolls sideways we move them ourselves. */
function holdHeadings(scroller: HTMLElement): void {
  const head = scroller.querySelector('thead');
  if (!head) return;
  const { top, height } = scroller.getBoundingClientRect();
  const by = scroller.dataset.fits ? 0 : Math.max(0, Math.min(-top, height - head.offsetHeight));
  head.style.translate = `0 ${by}px`;
}

/** Says by data attributes whether the content fits, and on which sides there is more. */
function measure(scroller: HTMLElement): void {
  const { scrollLeft, clientWidth, scrollWidth } = scroller;
  if (scrollWidth <= clientWidth + 1) scroller.dataset.fits = 'true';
  else delete scroller.dataset.fits;
  const sides = [scrollLeft > 1 && 'left', scrollLeft + clientWidth < scrollWidth - 1 && 'right'];
  scroller.parentElement?.setAttribute('data-more', sides.filter(Boolean).join(' '));
  holdHeadings(scroller);
}

/** The browser takes a cell for visible even where the name column or the headings lie over it. */
function uncover({ target, currentTarget }: FocusEvent): void {
  const [scroller, cell] = [currentTarget as HTMLElement, (target as Element).closest('td, th')];
  const name = cell?.parentElement?.firstElementChild;
  if (!cell || !name || !(target as Element).matches(':focus-visible')) return;
  const { left, top } = cell.getBoundingClientRect();
  if (cell !== name) scroller.scrollBy(Math.min(0, left - name.getBoundingClientRect().right - 2), 0);
  const head = cell.closest('thead') ? null : scroller.querySelector('thead');
  if (head) scrollBy(0, Math.min(0, top - head.offsetHeight - 2));
}

interface Props {
  label: string;
  /** How far it is scrolled when it opens. */
  startAt?(scroller: HTMLElement): number;
  children: ComponentChildren;
}

/** For what may be wider than the screen. */
export function Scroller({ label, startAt, children }: Props): VNode {
  const ref = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    const scroller = ref.current;
    if (!scroller) return;
    const again = (): void => measure(scroller);
    // Not in the observer's own turn, where a change of size would be reported as a loop.
    const observer = new ResizeObserver(() => requestAnimationFrame(again));
    for (const element of [scroller, ...scroller.children]) observer.observe(element);
    again();
    scroller.scrollLeft = startAt?.(scroller) ?? 0;
    again();
    addEventListener('scroll', again, { capture: true, passive: true });
    return () => {
      observer.disconnect();
      removeEventListener('scroll', again, { capture: true });
    };
  }, [startAt]);
  return (
    <div class="scrolling">
      <p class="more" aria-hidden="true">
        <span class="left">◂ scroll for more</span> <span class="right">scroll for more ▸</span>
      </p>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must be reachable by keyboard */}
      <section class="scroller" aria-label={label} tabIndex={0} ref={ref} onFocusIn={uncover}>
        {children}
      </section>
    </div>
  );
}

import { type ComponentChildren, Fragment, type VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { Rule } from '../../../model/results/rule.ts';
import { usePage } from '../context.ts';
import { linkTo } from '../route.ts';

/** Addresses come from a results file, so only those of the web become links. */
export function WebLink({ url, children }: { url: string; children: ComponentChildren }): VNode {
  return /^https?:\/\//i.test(url) ? <a href={url}>{children}</a> : <span>{children}</span>;
}

interface Target {
  view: 'case' | 'rule' | 'defect';
  /** The library that a case opens on. */
  library?: string;
}

/** A link to the view of one case, rule or defect. */
export function IdLink({ view, id, library }: Target & { id: string }): VNode {
  return (
    <a class="id" href={linkTo(view, { id, a: library })}>
      {id}
    </a>
  );
}

export function joined(names: string[], separator: string, draw: (name: string) => VNode): VNode[] {
  return names.map((name, at) => (
    <Fragment key={name}>
      {at > 0 && separator}
      {draw(name)}
    </Fragment>
  ));
}

export function IdLinks({ ids, ...target }: Target & { ids: string[] }): VNode {
  const draw = (id: string): VNode => <IdLink {...target} id={id} />;
  return <>{joined(ids, ', ', draw)}</>;
}

/** A sentence of a comparison, with a link for each defect and rule that it names. What follows a colon is data. */
export function Linked({ sentence }: { sentence: string }): VNode {
  const { defects, rules } = usePage().report;
  const [, words = '', data] = /^([^:]*)(.*)$/s.exec(sentence) ?? [];
  const draw = (word: string, at: number): VNode | string => {
    if (defects.some(({ id }) => id === word)) return <IdLink key={at} view="defect" id={word} />;
    return rules.some(({ id }) => id === word) ? <IdLink key={at} view="rule" id={word} /> : word;
  };
  return (
    <>
      {words.split(/([\w-]+)/).map(draw)}
      {data}
    </>
  );
}

/** A link to the view of one release or build, with the reader's ticks. */
export function ReleaseLink({ name }: { name: string }): VNode {
  return <a href={linkTo('release', { id: name, ...usePage().ticks })}>{name}</a>;
}

export function RuleSource({ rule: { source, advisory } }: { rule: Rule }): VNode {
  const force = source.since ? `since ${source.since}` : 'binds every release';
  return (
    <span class="muted">
      <WebLink url={source.url}>{source.name}</WebLink>, {advisory ? 'advisory: never fails' : force}
    </span>
  );
}

export function Code({ text, what }: { text: string; what: string }): VNode {
  const code = useRef<HTMLElement>(null);
  const [done, setDone] = useState({ text: '', word: '' });
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setDone({ text, word: 'Copied' });
    } catch {
      // A page served over plain HTTP has no clipboard.
      if (code.current) getSelection()?.selectAllChildren(code.current);
      setDone({ text, word: 'Selected' });
    }
  }
  const word = done.text === text ? done.word : 'Copy';
  return (
    <div class="code">
      <pre>
        <code ref={code}>{text}</code>
      </pre>
      <button type="button" onClick={copy} aria-label={`${word} ${what}`}>
        {word}
      </button>
    </div>
  );
}

export function Missing({ kind, name }: { kind: string; name: string | null }): VNode {
  return (
    <section class="card">
      <h1>Not in this report</h1>
      <p>
        It has no {kind} <code>{name}</code>. The link may come from another run.{' '}
        <a href={linkTo('overview', usePage().ticks)}>Go to the overview</a>.
      </p>
    </section>
  );
}

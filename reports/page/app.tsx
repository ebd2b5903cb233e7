import type { FunctionComponent, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { describeScope } from '../../model/text/wording.ts';
import { CaseView } from './case/case-view.tsx';
import { ChangesView } from './changes-view.tsx';
import { type Page, PageContext } from './context.ts';
import { DefectsView, DefectView } from './defect-view.tsx';
import { GridView } from './grid/grid-view.tsx';
import { LibrariesView } from './libraries-view.tsx';
import { useNavigation } from './navigation.ts';
import { Overview } from './overview/overview.tsx';
import { ReleaseView } from './overview/release-view.tsx';
import { Missing } from './parts/text.tsx';
import { linkTo } from './route.ts';
import { RulesView, RuleView } from './rule-view.tsx';

const TABS = new Map<string, [title: string, view: FunctionComponent]>([
  ['overview', ['Overview', Overview]],
  ['changes', ['Changes', ChangesView]],
  ['grid', ['Cases', GridView]],
  ['rules', ['Rules', RulesView]],
  ['defects', ['Defects', DefectsView]],
  ['libraries', ['Libraries', LibrariesView]],
]);

/** The views of one thing, named by the `id` parameter. */
const ITEMS = new Map<string, [tab: string, view: FunctionComponent]>([
  ['case', ['grid', CaseView]],
  ['rule', ['rules', RuleView]],
  ['defect', ['defects', DefectView]],
  ['release', ['overview', ReleaseView]],
]);

export function App({ report, detail }: Pick<Page, 'report' | 'detail'>): VNode {
  const main = useRef<HTMLElement>(null);
  const { view, params, ticks, update } = useNavigation(main);
  const id = params.get('id');
  const tab = ITEMS.get(view)?.[0] ?? view;
  const View = (ITEMS.get(view) ?? TABS.get(view))?.[1];
  useLayoutEffect(() => {
    document.title = `${id ?? TABS.get(tab)?.[0] ?? 'Not found'} · curl-ws-conformance`;
  }, [tab, id]);

  return (
    <PageContext.Provider value={{ report, detail, params, ticks, update }}>
      <header class="masthead">
        <a class="brand" href={linkTo('overview', ticks)}>
          <code>curl_ws_meta()</code> conformance
        </a>
        <nav aria-label="Views">
          {[...TABS]
            .filter(([name]) => name !== 'changes' || report.diff)
            .map(([name, [title]]) => (
              <a
                key={name}
                href={linkTo(name, name === 'overview' ? ticks : {})}
                aria-current={name === tab ? 'page' : undefined}
              >
                {title}
              </a>
            ))}
        </nav>
        <p>
          {describeScope(report)} · {report.createdAt.replace(/T(\d\d:\d\d).*Z$/, ' $1 UTC')} · suite{' '}
          {report.suiteVersion}
        </p>
      </header>
      <main ref={main} tabIndex={-1}>
        {View ? <View key={view === 'release' ? view : id} /> : <Missing kind="view" name={view} />}
      </main>
    </PageContext.Provider>
  );
}

import type { VNode } from 'preact';
import { VERDICTS } from '../../model/results/results.ts';
import { counted } from '../../model/text/printable.ts';
import { usePage } from './context.ts';
import { CvesOfBuild } from './parts/defect-states.tsx';
import { Badge } from './parts/marks.tsx';
import { Details } from './parts/opening.tsx';
import { IdLink, ReleaseLink } from './parts/text.tsx';
import type { Build } from './report.ts';
import { linkTo } from './route.ts';

function LibraryCard({ library }: { library: Build }): VNode {
  const supported = library.protocols.length > 0;
  const missing = library.outcomes.filter((at) => at < 0).length;
  return (
    <article class="card">
      <h2>
        <ReleaseLink name={library.name} />
      </h2>
      <p class="row">
        {!supported && <span class="badge skip">– no WebSocket support</span>}
        {VERDICTS.filter((verdict) => supported && library.tally[verdict]).map((verdict) => (
          <a key={verdict} class="plain" href={linkTo('grid', { verdict, library: library.key })}>
            <Badge verdict={verdict} amount={library.tally[verdict]} />
          </a>
        ))}
        {missing > 0 && <span class="muted">{counted(missing, 'case')} not run</span>}
      </p>
      {library.notes.map((note) => (
        <p key={note} class="note">
          {note}
        </p>
      ))}
      <CvesOfBuild build={library} />
      {library.fixed.map((id) => (
        <p key={id}>
          ✓ Fixed in this build: <IdLink view="defect" id={id} />
        </p>
      ))}
      <dl class="facts small">
        <dt>Target</dt>
        <dd>{library.target}</dd>
        <dt>Says it is</dt>
        <dd>{library.versionString}</dd>
        <dt>Protocols</dt>
        <dd>{library.protocols.join(', ') || 'neither ws nor wss'}</dd>
        <dt>TLS</dt>
        <dd>{library.tls ?? 'none'}</dd>
        <dt>System</dt>
        <dd>{library.system}</dd>
        <dt>File</dt>
        <dd class="id">{library.path}</dd>
        <dt>SHA-256</dt>
        <dd class="id">{library.sha256}</dd>
      </dl>
      {library.dependencies.length > 0 && (
        <Details
          name={`loaded-${library.index}`}
          class="small"
          summary={`${counted(library.dependencies.length, 'library', 'libraries')} loaded with it`}
        >
          <pre>{library.dependencies.join('\n')}</pre>
        </Details>
      )}
    </article>
  );
}

export function LibrariesView(): VNode {
  const { libraries } = usePage().report;
  return (
    <>
      <header>
        <h1>Libraries</h1>
        <p class="lede">What was really loaded, newest first.</p>
      </header>
      <div class="cards">
        {libraries.toReversed().map((library) => (
          <LibraryCard key={library.key} library={library} />
        ))}
      </div>
    </>
  );
}

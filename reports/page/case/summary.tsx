// What a case opens with: for each library in view, why it did not run, or each kind of finding with a link to its place.
import type { VNode } from 'preact';
import { type Case, caseOfTransfer } from '../../../model/case/case.ts';
import { wireOf } from '../../../model/case/wire.ts';
import { counted } from '../../../model/text/printable.ts';
import { describeOutOfRange, groupBy } from '../../../model/text/wording.ts';
import { usePage } from '../context.ts';
import { showTarget } from '../navigation.ts';
import { Badge } from '../parts/marks.tsx';
import { More, useOpenings } from '../parts/opening.tsx';
import { linkTo } from '../route.ts';
import { Consequence } from './consequence.tsx';
import { Grounds, nameOfMark, Values } from './findings.tsx';
import { frameOf, layOut } from './layout.ts';
import { byInterest, type Mark, wrongValueOf } from './marks.ts';
import type { Side } from './side.ts';

const KINDS_AT_FIRST = 4;

interface Props {
  testCase: Case;
  side: Side;
}

function Kind({ testCase: whole, side: { build, result, marks }, alike }: Props & { alike: [Mark, ...Mark[]] }): VNode {
  const { params } = usePage();
  const [mark] = alike;
  const { transfer = 0 } = mark;
  const testCase = caseOfTransfer(whole, transfer);
  const frame = frameOf(mark, layOut(testCase, result, transfer, marks), wireOf(testCase.script));
  const href = linkTo(
    'case',
    { finding: mark.index + 1, of: build.key, transfer: transfer + 1, frame: (frame ?? 0) + 1 },
    params,
  );
  // Only a finding about a frame, or in its chunk, is said to be at that frame.
  const places = [
    (mark.frame ?? -1) >= 0 && `at frame ${(frame ?? 0) + 1}`,
    transfer > 0 && `in transfer ${transfer + 1}`,
  ];
  const more = new Set(alike.map(wrongValueOf)).size - 1;
  return (
    <li class={mark.tone}>
      <a href={href} onClick={(event) => event.currentTarget.href === location.href && showTarget()}>
        {[nameOfMark(mark), ...places].filter(Boolean).join(' ')}
      </a>
      : <Values mark={mark} />
      {more > 0 && `, and ${counted(more, 'more such place')}`}
      <Grounds marks={alike} />
    </li>
  );
}

export function Summary({ testCase, side }: Props): VNode {
  const { report, params } = usePage();
  const { build, result, marks } = side;
  const list = useOpenings()(`findings-${build.index}`);
  const kindOf = ({ field, defect, advisory }: Mark): string => `${field} ${defect} ${advisory}`;
  const kinds = [...groupBy(byInterest(marks, params.getAll('seek')), kindOf)];
  return (
    <section class="summary">
      <h2>
        libcurl {build.name} <Badge verdict={result.verdict} />
      </h2>
      {result.reason && <p class={`note ${result.verdict}`}>{result.reason}</p>}
      {describeOutOfRange(result, report.defects).map((cause) => (
        <p key={cause} class="note fail">
          This is {cause}.
        </p>
      ))}
      {kinds.length > 0 && (
        <ul>
          {kinds.slice(0, list.open ? undefined : KINDS_AT_FIRST).map(([key, alike]) => (
            <Kind key={key} testCase={testCase} side={side} alike={alike} />
          ))}
        </ul>
      )}
      {kinds.length > KINDS_AT_FIRST && <More what={counted(kinds.length - KINDS_AT_FIRST, 'more kind')} {...list} />}
      <Consequence side={side} />
    </section>
  );
}

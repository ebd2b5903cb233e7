import type { ComponentChildren, VNode } from 'preact';
import { caseOfTransfer, transferCount } from '../../../model/case/case.ts';
import { wireOf } from '../../../model/case/wire.ts';
import { usePage } from '../context.ts';
import { DefectCard } from '../parts/defect-card.tsx';
import { Select } from '../parts/select.tsx';
import { IdLink, RuleSource } from '../parts/text.tsx';
import type { Build } from '../report.ts';
import type { CaseDetail } from '../unpack.ts';
import { number } from '../words.ts';
import { FrameTable } from './frame-table.tsx';
import { frameOf, layOut } from './layout.ts';
import { byInterest, type Mark, marksOf } from './marks.ts';
import { Picture } from './picture.tsx';
import { ALONE, type Side } from './side.ts';
import { Summary } from './summary.tsx';
import { turnsOf } from './talk.ts';

const FRAMES_IN_VIEW = 8;

/** A parameter that counts from 1, as an index below `length`. */
function indexParam(value: string | null, length: number): number | undefined {
  const index = Number(value) - 1;
  return Number.isInteger(index) && index >= 0 && index < length ? index : undefined;
}

function Pager(props: { label: string; param: string; start: number; step: number; length: number }): VNode | null {
  const { label, param, start, step, length } = props;
  const { update } = usePage();
  if (length <= step) return null;
  const pages = Array.from({ length: Math.ceil(length / step) }, (_, n): [string, string] => {
    const [from, to] = [n * step + 1, Math.min((n + 1) * step, length)];
    return [String(from), from === to ? String(from) : `${from} to ${to}`];
  });
  return (
    <Select
      label={`${label}, of ${number(length)}`}
      value={String(start + 1)}
      options={pages}
      onChange={(value) => update({ [param]: value })}
    />
  );
}

function Pickers({ builds, chosen }: { builds: Build[]; chosen: Build[] }): VNode | null {
  const { update } = usePage();
  const options = builds.map(({ key, name }): [string, string] => [key, name]);
  const [a = '', b = ALONE] = chosen.map(({ key }) => key);
  if (builds.length < 2) return null;
  return (
    <>
      <Select label="Library" value={a} options={options} onChange={(key) => update({ a: key })} />
      <Select
        label="Beside"
        value={b}
        options={[[ALONE, 'none'], ...options.filter(([key]) => key !== a)]}
        onChange={(key) => update({ a, b: key })}
      />
    </>
  );
}

function Explanations({ sides }: { sides: Side[] }): VNode {
  const { report } = usePage();
  const findings = sides.flatMap(({ marks }) => marks);
  const rules = report.rules.filter(({ id }) => findings.some(({ rule }) => rule === id));
  const defects = report.defects.filter(({ id }) =>
    sides.some(({ result }) => [...(result.defects ?? []), ...(result.outOfRange ?? [])].includes(id)),
  );
  return (
    <>
      {rules.length > 0 && <h2>The rules and defects named</h2>}
      <div class="cards">
        {rules.map((rule) => (
          <article key={rule.id} class="card">
            <h3>
              Rule <IdLink view="rule" id={rule.id} />
            </h3>
            <p>{rule.text}</p>
            {rule.reading && <p class="muted">Our reading: {rule.reading}</p>}
            <RuleSource rule={rule} />
          </article>
        ))}
      </div>
      <div class="cards">
        {defects.map((defect) => (
          <DefectCard key={defect.id} defect={defect} />
        ))}
      </div>
    </>
  );
}

interface Props {
  detail: CaseDetail;
  chosen: Build[];
  /** What stands between the findings and the picture. */
  children: ComponentChildren;
}

/** What the chosen libraries did, for one transfer and a few frames at a time. It opens where the first finding is. */
export function Runs({ detail, chosen, children }: Props): VNode {
  const { report, params } = usePage();
  const { results } = detail;
  const runs = chosen.flatMap((build) => {
    const result = results[build.index];
    const target = params.get('of') === build.key ? Number(params.get('finding')) - 1 : undefined;
    return result ? { build, result, marks: marksOf(result, target) } : [];
  });
  const recorded = runs.map(({ result }) => result.trace?.transfers.length ?? 0);
  const transfers = Math.max(transferCount(detail.testCase.client), ...recorded);
  const interesting = (marks: Mark[]): Mark[] => byInterest(marks, params.getAll('seek'));
  const [first] = runs.flatMap(({ marks }) => interesting(marks));
  const transfer = indexParam(params.get('transfer'), transfers) ?? first?.transfer ?? 0;
  const testCase = caseOfTransfer(detail.testCase, transfer);
  const sides = runs.map((run): Side => {
    const layout = layOut(testCase, run.result, transfer, run.marks);
    return { ...run, layout, turns: turnsOf(testCase, layout) };
  });
  const wire = wireOf(testCase.script);
  const [wrong] = sides.flatMap(({ marks, layout }) => {
    const mark = interesting(marks).find((each) => (each.transfer ?? 0) === transfer);
    return (mark && frameOf(mark, layout, wire)) ?? [];
  });
  const focus = indexParam(params.get('frame'), wire.frames.length) ?? wrong ?? 0;
  const start = focus - (focus % FRAMES_IN_VIEW);
  const frames = wire.frames.slice(start, start + FRAMES_IN_VIEW);
  if (sides.length === 0) return <>{children}</>;
  return (
    <>
      <div class="card summaries">
        {sides.map((side) => (
          <Summary key={side.build.key} testCase={detail.testCase} side={side} />
        ))}
      </div>
      {children}
      <div class="card">
        <div class="filters">
          <Pickers builds={report.libraries.filter(({ index }) => results[index])} chosen={chosen} />
          <Pager label="Transfer" param="transfer" start={transfer} step={1} length={transfers} />
          <Pager label="Frames" param="frame" start={start} step={FRAMES_IN_VIEW} length={wire.frames.length} />
          <p class="caption small muted">
            Not to scale. Headers are in hex, dashed lines are cuts, and a dotted line is a chunk answered with PAUSE.
            {first &&
              chosen.some(({ tested }) => !tested) &&
              ' Where a known defect repeats a violation, only the first few are marked.'}
          </p>
        </div>
        <Picture testCase={testCase} wire={wire} frames={frames} sides={sides} />
        <FrameTable testCase={testCase} wire={wire} frames={frames} sides={sides} />
      </div>
      <Explanations sides={sides} />
    </>
  );
}

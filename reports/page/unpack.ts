import type { Case } from '../../model/case/case.ts';
import type { Result } from '../../model/results/results.ts';
import { CASES_PER_BLOCK, type PackedCase, type Summary } from './data.ts';
import { unpackTrace } from './events.ts';

export interface CaseDetail {
  testCase: Case;
  /** One for each library of the summary. */
  results: (Result | undefined)[];
}

export interface Unpacked {
  summary: Summary;
  detail(caseIndex: number): Promise<CaseDetail>;
}

async function decompress<T>(base64 = ''): Promise<T> {
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate'))).json();
}

/** The reverse of `pack`. A block of details is decoded only when one of its cases is asked for. */
export async function unpack(text: string): Promise<Unpacked> {
  const [first, ...lines] = text.split('\n');
  const summary = await decompress<Summary>(first);
  const blocks: Promise<PackedCase[]>[] = [];

  async function detail(caseIndex: number): Promise<CaseDetail> {
    const block = Math.floor(caseIndex / CASES_PER_BLOCK);
    blocks[block] ??= decompress(lines[block]);
    const [cases, at] = [await blocks[block], caseIndex % CASES_PER_BLOCK];
    const packed = cases[at];
    const script = cases.findLast((each, index) => index <= at && each.script)?.script;
    const named = summary.cases[caseIndex];
    if (!packed || !script || !named) throw new Error(`the page has no case ${caseIndex}`);
    const { id, about } = named;
    const traces = packed.traces.map(unpackTrace);
    const results = packed.runs.map((run) => {
      const judgement = run && packed.judgements[run[0]];
      return judgement ? { id, ...judgement, trace: traces[run[1]] } : undefined;
    });
    return { testCase: { id, about, script, client: packed.client }, results };
  }

  return { summary, detail };
}

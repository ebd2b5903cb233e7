import { decodeResults, type ResultsPart, type StoredResults } from '../../formats/results-codec.ts';
import type { Case } from '../../model/case/case.ts';
import type { Result } from '../../model/results/results.ts';
import { CASES_PER_BLOCK, type Summary } from './data.ts';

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
  const blocks: Promise<ResultsPart>[] = [];

  async function detail(caseIndex: number): Promise<CaseDetail> {
    const block = Math.floor(caseIndex / CASES_PER_BLOCK);
    blocks[block] ??= decompress<StoredResults>(lines[block]).then(decodeResults);
    const { cases, libraries } = await blocks[block];
    const testCase = cases[caseIndex % CASES_PER_BLOCK];
    if (!testCase) throw new Error(`the page has no case ${caseIndex}`);
    return { testCase, results: libraries.map(({ results }) => results.find(({ id }) => id === testCase.id)) };
  }

  return { summary, detail };
}

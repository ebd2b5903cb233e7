// Defects of libcurl's that only a program's case shows, since the harness sends nothing large.
import type { Case } from '../../model/case.ts';
import type { Defect } from '../../model/defect.ts';
import { isProgramCase } from '../../model/program.ts';
import { ALL_DRIVERS, commit, issue } from '../defects/shared/facts.ts';

export const PROGRAM_DEFECTS: Defect[] = [
  {
    id: 'repeated-send-corrupts',
    title: 'A large message to a slow reader arrives corrupt',
    ranges: [{ from: '8.10.0', fixedIn: '8.12.0' }],
    impact: 'A message that fills the socket is damaged, even by the loop that the manual of curl_ws_send shows.',
    signature: 'A program was told to send 64 KiB or more. Nothing that follows is judged.',
    drivers: ALL_DRIVERS,
    uses: ['sending'],
    links: [issue(15865), commit('02edae54e8')],
    cves: [],
    witness: 'applications/send-to-slow-reader/program',
    workaround: null,
  },
];

/** The defects for the results of these cases. */
export const defectsFor = (cases: Case[], defects: Defect[]): Defect[] =>
  cases.some(isProgramCase) ? [...defects, ...PROGRAM_DEFECTS] : defects;

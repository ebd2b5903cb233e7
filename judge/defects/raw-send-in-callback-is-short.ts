import { isRaw } from '../../model/case/case.ts';
import type { KnownDefect } from '../known-defect.ts';
import { commit, pull, WRITE_CALLBACK } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'raw-send-in-callback-is-short',
  title: 'In raw mode, a send in a callback gives up on a full socket',
  ranges: [{ from: '7.86.0', fixedIn: '8.10.0', fixedBy: ['3e64569a9e'] }],
  impact: 'An application that expects the call to block loses the rest of its frame.',
  signature: 'The call returns a short count or AGAIN. If the application repeats the call, every byte is sent once.',
  drivers: WRITE_CALLBACK,
  uses: ['raw-mode', 'full-socket'],
  links: [pull(14458), commit('3e64569a9e')],
  cves: [],
  rules: ['send-blocks-in-callback'],
  witness: 'pressure/raw/callback+raw',
  workaround: null,
  recognise: ({ testCase }) =>
    isRaw(testCase.client) ? { predicts: ({ observed }) => observed[0] === 'shortSend' } : undefined,
};

import { wireOf } from '../../model/case/wire.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Reading } from '../reading.ts';
import { commit, WRITE_CALLBACK } from './shared/facts.ts';
import { callsAfterFailure } from './shared/signatures.ts';

/** These releases hand on what they hold for a pause in pieces of this size. */
const HELD_PIECE = 4096;

/** The paused chunk came again, failed, and came once more. That is not the rest of what was held. */
function failedChunkRepeats({ transfer }: Reading): boolean {
  const chunks = transfer.events.filter((event) => event.is === 'chunk');
  const failed = chunks.findIndex(({ answer }) => answer === 'fail');
  return chunks[failed - 1]?.answer === 'pause' && chunks[failed + 1]?.crc === chunks[failed]?.crc;
}

export const defect: KnownDefect = {
  id: 'failure-in-unpause-ignored',
  title: 'The callback is called again after failing in an unpause',
  ranges: [
    {
      from: '8.13.0',
      broughtBy: 'f78700814d',
      fixedIn: '8.22.0',
      fixedBy: ['7e7ee16dd3'],
      backport: { onto: '8.21.0', commits: ['b940cb1566', 'b41c28e70a', 'ab8d771d31', '3974491c97', '7e7ee16dd3'] },
    },
  ],
  impact:
    'An application that aborts from the callback, and frees its state, can be called again as the transfer winds down.',
  signature:
    'When more than 4,096 bytes were buffered during a pause and the callback fails on a later part of them, that part comes again with the rest. The records of those chunks are not judged.',
  drivers: WRITE_CALLBACK,
  uses: ['pausing', 'callback-errors'],
  links: [commit('f78700814d'), commit('7e7ee16dd3')],
  cves: [],
  rules: ['wrong-count-aborts'],
  witness: 'mixed/large-among-small/multi+pause-0+fail-1',
  workaround: {
    text: 'Do not abort from a callback that an unpause has caused.',
    provedBy: 'mixed/large-among-small/multi+fail-1',
    inPlace: {},
  },
  recognise: (reading) =>
    wireOf(reading.testCase.script).length > HELD_PIECE && !failedChunkRepeats(reading)
      ? callsAfterFailure(reading)
      : undefined,
};

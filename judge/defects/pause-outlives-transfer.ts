import { does } from '../../model/case/conversation.ts';
import type { TraceEvent, Transfer } from '../../model/trace/trace.ts';
import type { KnownDefect } from '../known-defect.ts';
import { commit, issue } from './shared/facts.ts';
import { hasNoTrace, isHang } from './shared/hangs.ts';

function endsPaused(transfer?: Transfer): boolean {
  const isPause = (event: TraceEvent): boolean =>
    event.is === 'pause' || event.is === 'pause-upload' || (event.is === 'chunk' && event.answer === 'pause');
  const events = transfer?.events ?? [];
  return events.findLastIndex(isPause) > events.findLastIndex(({ is }) => is === 'resume' || is === 'resume-upload');
}

export const defect: KnownDefect = {
  id: 'pause-outlives-transfer',
  title: "A transfer that ends while it is paused leaves the handle's next transfer paused",
  ranges: [{ from: '8.18.0', fixedIn: '8.19.0', fixedBy: ['078b3031ea'] }],
  impact: 'An application that connects again with the same easy handle waits for ever.',
  signature:
    'After a transfer has ended during a pause, the next one on that handle never gets its response. If only the upload was paused, its read callback is never called.',
  drivers: ['multi', 'socket'],
  uses: ['pausing', 'handle-reuse'],
  links: [issue(20641), commit('078b3031ea')],
  cves: [],
  rules: ['survives-any-frames'],
  witness: 'loops/failure-during-pause/multi+pause-0+reused',
  workaround: {
    text: 'Use a new easy handle.',
    provedBy: 'loops/failure-during-pause/multi+pause-0+duplicated',
    inPlace: { without: 'handle-reuse' },
  },
  recognise(reading) {
    const {
      testCase: { client },
      traits,
      transfer,
      earlier,
    } = reading;
    if (!does(client, 'pause') || traits.racesServer || (client.handle !== 'reused' && client.handle !== 'reset')) {
      return undefined;
    }
    const startsPaused = (): boolean =>
      (client.actions ?? []).some((action) => action.do === 'pause' && action.at === 'upload') &&
      !transfer.events.some(({ is }) => is === 'upload' || is === 'start-frame' || is === 'pause-upload');
    const neverStarts = (): boolean => !transfer.events.some(({ is }) => is === 'chunk' || is === 'no-return');
    return {
      predicts({ rule, observed }) {
        if (hasNoTrace(reading)) return isHang(observed);
        return (
          endsPaused(earlier) && ((isHang(observed) && neverStarts()) || (rule === 'upload-goes-on' && startsPaused()))
        );
      },
    };
  },
};

import { does } from '../../model/case/conversation.ts';
import type { KnownDefect } from '../signature.ts';
import { commit, issue } from './shared/facts.ts';
import { isHang } from './shared/half-sent.ts';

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
  workaround: { text: 'Use a new easy handle.', provedBy: 'loops/failure-during-pause/multi+pause-0+duplicated' },
  recognise({ testCase: { client }, traits, transfer }) {
    if (!does(client, 'pause') || traits.racesServer || (client.handle !== 'reused' && client.handle !== 'reset')) {
      return undefined;
    }
    const startsPaused = (): boolean =>
      (client.actions ?? []).some((action) => action.do === 'pause' && action.at === 'upload') &&
      !transfer.events.some(({ is }) => is === 'upload' || is === 'start-frame' || is === 'pause-upload');
    return { predicts: ({ rule, observed }) => isHang(observed) || (rule === 'upload-goes-on' && startsPaused()) };
  },
};

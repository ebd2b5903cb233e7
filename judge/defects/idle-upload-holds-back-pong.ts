import { uploads } from '../../model/case/conversation.ts';
import type { KnownDefect } from '../known-defect.ts';
import { placedChunks } from '../reading.ts';
import { pull, WRITE_CALLBACK } from './shared/facts.ts';
import { frameOf } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'idle-upload-holds-back-pong',
  title: 'A ping gets no pong while the upload is paused or over',
  ranges: [{ from: '8.23.0' }],
  impact:
    'A server that checks its clients with pings drops a client that uses the read callback and has nothing to send.',
  signature: 'With CURLOPT_UPLOAD, the pong goes out only when the read callback is next called.',
  drivers: WRITE_CALLBACK,
  uses: ['pings', 'uploading'],
  links: [pull(23296)],
  cves: [],
  rules: ['ping-is-answered'],
  witness: 'upload/ping-while-paused/multi',
  workaround: null,
  recognise: (reading) =>
    uploads(reading.testCase.client)
      ? {
          predicts(breach) {
            const ping = breach.rule === 'ping-is-answered' ? frameOf(reading, breach) : undefined;
            if (!ping) return false;
            // Only a chunk from behind the ping shows that libcurl has got that far.
            const dealtWith = placedChunks(reading).find(({ frame }) => frame > ping.index)?.event;
            const since = dealtWith === undefined ? [] : reading.transfer.events.slice(dealtWith, breach.event);
            return !since.some((event) => event.is === 'upload' && event.size > 0);
          },
        }
      : undefined,
};

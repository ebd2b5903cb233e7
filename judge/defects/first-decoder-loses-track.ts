import { isRaw } from '../../model/case/case.ts';
import { wireOf } from '../../model/case/wire.ts';
import { MAX_WRITE_SIZE } from '../../model/trace/trace.ts';
import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING, issue } from './shared/facts.ts';
import { unpredictableFrom } from './shared/signatures.ts';

/** The response's head may share the first read. */
const RESPONSE_ROOM = 256;

export const defect: KnownDefect = {
  id: 'first-decoder-loses-track',
  title: 'The original frame decoder loses track of frames between reads',
  ranges: [{ from: '7.86.0', fixedIn: '8.1.0', fixedBy: ['930c00c259'] }],
  impact: 'Ordinary traffic gives wrong offsets, phantom frames or a crash.',
  signature:
    'Anything may happen under curl_ws_recv, on a second transfer, without an upgrade or in raw mode. The same is true from the first frame that is illegal or does not lie within the first read and its first 16 KiB. Nothing from there on is judged.',
  drivers: FRAMING,
  uses: [],
  links: [issue(10289), issue(10339), issue(10438), issue(10831), issue(10962), commit('930c00c259')],
  rules: ['offset-in-frame'],
  witness: 'splits/text-at-3/multi',
  cves: [],
  workaround: null,
  ...unpredictableFrom(
    ({ end, whole, illegal }, { traits, testCase: { script, client } }) =>
      traits.receives === 'call' ||
      Boolean(script.response || isRaw(client) || client.handle || client.parallel) ||
      !whole ||
      illegal.length > 0 ||
      end >
        Math.min(
          wireOf(script).writeEnds[0] ?? 0,
          Math.min(client.bufferSize ?? Number.POSITIVE_INFINITY, MAX_WRITE_SIZE) - RESPONSE_ROOM,
        ),
  ),
  inPrograms: { from: () => true, pong: () => true, isUnsafe: true },
};

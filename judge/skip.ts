import type { Case } from '../model/case/case.ts';
import { traitsOf } from '../model/case/drivers.ts';
import { plannedEffects } from '../model/obligations/sender.ts';
import { hasReached } from '../model/results/release.ts';
import type { Identity } from '../model/results/results.ts';

/** Why this library cannot run this case, going by its version and its own list alone. */
export function skipReason(
  { client }: Case,
  { version, protocols }: Pick<Identity, 'version' | 'protocols'>,
): string | undefined {
  if (protocols.length === 0) return 'this build has no WebSocket support';
  const scheme = client.tls ? 'wss' : 'ws';
  if (!protocols.includes(scheme)) return `this build has no ${scheme}`;
  // Older releases accept the bit and ignore it, so asking the library would not tell.
  if (client.noAutoPong && !hasReached(version, '8.14.0')) return 'NOAUTOPONG is new in 8.14.0';
  if (
    !hasReached(version, '8.16.0') &&
    client.actions?.some((action) => action.at === 'upload' || action.do === 'start-frame')
  ) {
    return 'the read callback and curl_ws_start_frame are new in 8.16.0';
  }
  if (
    !hasReached(version, '8.13.0') &&
    client.actions &&
    plannedEffects(client).some(({ frame }) => frame?.isTypeless)
  ) {
    return 'a fragment without its type is new in 8.13.0';
  }
  const nulls = client.actions?.filter(({ nullFor }) => nullFor) ?? [];
  if (nulls.length > 0 && !hasReached(version, '8.16.0')) return 'checks for NULL are new in 8.16.0';
  if (nulls.some((action) => action.do === 'receive') && !hasReached(version, '8.17.0')) {
    return 'curl_ws_recv checks for NULL from 8.17.0';
  }
  const isConnectOnly = traitsOf(client.driver).connectOnly;
  // Before that, a second curl_easy_perform on a CONNECT_ONLY handle is undefined behaviour.
  const reusesConnectOnly = isConnectOnly && (client.handle === 'reused' || client.handle === 'reset');
  if (reusesConnectOnly && !hasReached(version, '8.12.0')) return 'reusing a CONNECT_ONLY handle is new in 8.12.0';
  return undefined;
}

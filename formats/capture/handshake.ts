// Splits a connection at the end of its handshake, and keeps of that only what libcurl acts on.
import { acceptFor } from '../../model/case/accept.ts';
import type { Client, Handshake } from '../../model/case/case.ts';
import { ACCEPT, tokensOf, valuesOf } from '../../model/case/handshake.ts';
import type { Segment } from './recording.ts';

export interface Upgrade {
  handshake: Handshake;
  /** The request's offers. */
  headers: Client['headers'];
  /** The segment that ended the 101 went on with frames. */
  withHandshake: boolean;
  /** All that both sides sent behind their heads. */
  segments: Segment[];
}

const LONGEST_HEAD = 1 << 20;
const OFFERS = ['Sec-WebSocket-Protocol', 'Sec-WebSocket-Extensions'];
/** Their values are words of the protocol. Any other header can hold a secret, and is left out. */
const KEPT = /^(upgrade|connection|content-length|transfer-encoding|content-encoding):/i;

/** A subprotocol is where browsers put a token, so each offer gets a name that says only which it is. */
function offersIn(lines: string[], names: string[]): string[] {
  function aliasOf(token: string): string {
    const name = token.replace(/\s*;.*/, '');
    if (name === 'permessage-deflate') return name;
    if (!names.includes(name)) names.push(name);
    return `name-${names.indexOf(name) + 1}`;
  }
  return OFFERS.flatMap((header) => {
    const tokens = tokensOf(lines, header);
    return tokens.length > 0 ? `${header}: ${tokens.map(aliasOf).join(', ')}` : [];
  });
}

function summaryOf(request: string[], response: string[], interim: number[]): Pick<Upgrade, 'handshake' | 'headers'> {
  const names: string[] = [];
  const offered = offersIn(request, names);
  const right = acceptFor(valuesOf(request, 'Sec-WebSocket-Key')[0] ?? '');
  const accepts = valuesOf(response, 'Sec-WebSocket-Accept').map(
    (value) => `Sec-WebSocket-Accept: ${value === right ? ACCEPT : `${'A'.repeat(27)}=`}`,
  );
  const headers = [...response.filter((line) => KEPT.test(line)), ...accepts, ...offersIn(response, names)];
  return {
    handshake: { headers, ...(interim.length > 0 && { interim }) },
    headers: offered.length > 0 ? offered : undefined,
  };
}

/** Undefined if the connection was never upgraded to WebSocket. A proxy's CONNECT and other requests may come first. */
export function upgradeIn(segments: Segment[]): Upgrade | undefined {
  const heads = { client: '', server: '' };
  for (const [index, { from, bytes }] of segments.entries()) {
    const before = heads[from].length;
    heads[from] += bytes.toString('latin1');
    if (before > LONGEST_HEAD) return undefined;
    const found = from === 'server' ? /HTTP\/1\.1 101\b.*?\r?\n\r?\n/s.exec(heads.server) : null;
    if (!found) continue;
    const request = (heads.client.split(/^(?=GET )/m).at(-1) ?? '').split(/\r?\n/);
    if (!/websocket/i.test(valuesOf(request, 'Upgrade').join())) return undefined;
    const interim = [...heads.server.slice(0, found.index).matchAll(/^HTTP\/1\.1 (1\d\d)/gm)].map(([, code]) =>
      Number(code),
    );
    const early = bytes.subarray(found.index + found[0].length - before);
    return {
      ...summaryOf(request, found[0].split(/\r?\n/), interim),
      withHandshake: early.length > 0,
      segments: [...(early.length > 0 ? [{ from, bytes: early }] : []), ...segments.slice(index + 1)],
    };
  }
  return undefined;
}

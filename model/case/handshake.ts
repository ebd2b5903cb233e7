// The head of the server's response, and what RFC 6455, 4.1 says of it.
import type { Case, Script } from './case.ts';
import { wireOf } from './wire.ts';

/** Stands in a header line for the right value of Sec-WebSocket-Accept. */
export const ACCEPT = '{accept}';

export const UPGRADE_HEADERS = ['Upgrade: websocket', 'Connection: Upgrade', `Sec-WebSocket-Accept: ${ACCEPT}`];

const REASONS: Record<number, string> = {
  100: 'Continue',
  101: 'Switching Protocols',
  103: 'Early Hints',
  200: 'OK',
  403: 'Forbidden',
};

/** The value of each line with this name. */
export function valuesOf(lines: string[], name: string): string[] {
  const start = `${name.toLowerCase()}:`;
  return lines.filter((line) => line.toLowerCase().startsWith(start)).map((line) => line.slice(start.length).trim());
}

/** The same as the items of one comma-separated list. */
export const tokensOf = (lines: string[], name: string): string[] =>
  valuesOf(lines, name).flatMap((value) => value.split(',').flatMap((token) => token.trim() || []));

export const hasToken = (lines: string[], name: string, token: string): boolean =>
  tokensOf(lines, name).some((each) => each.toLowerCase() === token);

export const statusOf = ({ response, handshake }: Script): number =>
  handshake?.status ?? (!response ? 101 : response === 'refused-403' || response === 'refused' ? 403 : 200);

/** The header lines of the final response. The usual 101 takes the first subprotocol that the request offers. */
export function responseHeaders(script: Script, request: string[]): string[] {
  const { headers, extraHeaders = [] } = script.handshake ?? {};
  const [protocol] = script.handshake ? [] : tokensOf(request, 'Sec-WebSocket-Protocol');
  const usual = script.response
    ? [`Content-Length: ${wireOf(script).length}`, 'Connection: close']
    : [...UPGRADE_HEADERS, ...(protocol ? [`Sec-WebSocket-Protocol: ${protocol}`] : [])];
  return [...(headers ?? usual), ...extraHeaders];
}

/** All that comes before the wire, with `ACCEPT` still in it. */
export function responseHead(script: Script, request: string[]): string {
  const head = (status: number, lines: string[]): string =>
    [`HTTP/1.1 ${status} ${REASONS[status] ?? 'Status'}`, ...lines, '', ''].join('\r\n');
  const interim = script.handshake?.interim ?? [];
  return [
    ...interim.map((status) => head(status, status === 103 ? ['Link: </style.css>; rel=preload'] : [])),
    head(statusOf(script), responseHeaders(script, request)),
  ].join('');
}

/** The length of a head of the script's own, as it is sent. A Sec-WebSocket-Accept has 28 characters. */
export const headLength = (script: Script): number =>
  responseHead(script, []).replaceAll(ACCEPT, '='.repeat(28)).length;

/** The header for which the client must fail the connection after this 101, if there is one. */
export function faultyHeader({ script, client }: Pick<Case, 'script' | 'client'>): string | undefined {
  if (!script.handshake || script.response) return undefined;
  const request = client.headers ?? [];
  const lines = responseHeaders(script, request);
  const isAllOffered = (name: string): boolean => {
    const namesIn = (side: string[]): string[] => tokensOf(side, name).map((token) => token.replace(/\s*;.*/, ''));
    return namesIn(lines).every((each) => namesIn(request).includes(each));
  };
  const checks: Record<string, (name: string) => boolean> = {
    Upgrade: (name) => valuesOf(lines, name).join().toLowerCase() === 'websocket',
    Connection: (name) => hasToken(lines, name, 'upgrade'),
    'Sec-WebSocket-Accept': (name) => valuesOf(lines, name).join() === ACCEPT,
    'Sec-WebSocket-Extensions': isAllOffered,
    'Sec-WebSocket-Protocol': isAllOffered,
  };
  return Object.entries(checks).find(([name, holds]) => !holds(name))?.[0];
}

/** Whether the case is about the handshake, so that its trace holds the request. */
export const showsRequest = ({ script, client }: Pick<Case, 'script' | 'client'>): boolean =>
  Boolean(script.handshake ?? client.headers ?? client.proxy);

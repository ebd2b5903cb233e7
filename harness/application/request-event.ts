import type { Client } from '../../model/case/case.ts';
import type { RequestEvent } from '../../model/trace/trace.ts';
import type { Request } from '../../servers/request.ts';

/** 16 bytes in base64, as RFC 6455, 4.1 has it. */
const VALID_KEY = /(?<=^Sec-WebSocket-Key:\s*)[A-Za-z0-9+/]{21}[AQgw]==$/i;

/** Gives what puts the requests of one case into their traces, without all that differs from run to run. */
export function requestRecorder(
  { headers: own = [] }: Client,
  port: number,
): (request: Request, route: RequestEvent['route']) => RequestEvent {
  const keys = new Set<string>();
  function nameKey(key: string): string {
    if (keys.has(key)) return '{same key}';
    keys.add(key);
    return '{key}';
  }
  // The name of a header has no case.
  const isOwn = (line: string): boolean => own.some((each) => each.toLowerCase() === line.toLowerCase());
  const general = (line: string): string => line.replace(`127.0.0.1:${port}`, '127.0.0.1:{port}');
  return (request, route) => ({
    is: 'request',
    line: general(request.line).replace(/\/\d+(?= )/, '{path}'),
    headers: request.headers.map((line) => (isOwn(line) ? line : general(line).replace(VALID_KEY, nameKey))),
    route,
  });
}

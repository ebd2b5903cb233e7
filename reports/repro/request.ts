// The checks of the request.
import { type Code, stringOf } from './c-text.ts';
import type { Plan } from './plan.ts';

const REQUIRED = { Host: '', Upgrade: 'websocket', Connection: 'Upgrade', 'Sec-WebSocket-Version': '13', 'Sec-WebSocket-Key': '' };

export function requestChecks({ testCase: { client }, has }: Plan): { route: Code; request: Code } {
  if (!has('request')) return { route: [], request: [] };
  const own = (client.headers ?? []).flatMap((line) => /^([^:]+):\s*(.*)$/.exec(line)?.slice(1, 3).join('\n') ?? []);
  const headers = new Map(Object.entries(REQUIRED).map(([name, value]) => [name.toLowerCase(), [name, value]]));
  for (const [name = '', value = ''] of own.map((each) => each.split('\n'))) {
    if (value) headers.set(name.toLowerCase(), [name, value]);
    else headers.delete(name.toLowerCase());
  }
  return {
    route: 'CHECK(!strncmp(request, "CONNECT ", 8), "CONNECT, got %.20s", request);',
    request: [
      'printf("server: hears %s", request);',
      [...headers.values()].map((pair) => `expect_header(${pair.map(stringOf).join(', ')});`),
    ],
  };
}

// The request, and what the library makes of a 101.
import { actionsOf } from '../../model/case/conversation.ts';
import { faultyHeader, hasToken, showsRequest, tokensOf, valuesOf } from '../../model/case/handshake.ts';
import type { RequestEvent, TraceEvent } from '../../model/trace/trace.ts';
import type { Reading } from '../reading.ts';
import type { RuleId } from '../rules.ts';

type Report = (rule: RuleId, expected: string, lines: string[]) => void;

const nameOf = (line: string): string => line.replace(/[:;].*/, '');
const linesNamed = (lines: string[], name: string): string[] =>
  lines.filter((line) => nameOf(line).toLowerCase() === name.toLowerCase());

/** The headers that RFC 6455, 4.1 asks for, with the value that each has, or has among others. */
const REQUIRED: [name: string, value: string, among?: true][] = [
  ['Host', '127.0.0.1:{port}'],
  ['Upgrade', 'websocket', true],
  ['Connection', 'upgrade', true],
  ['Sec-WebSocket-Version', '13'],
  ['Sec-WebSocket-Key', '{key}'],
];

function checkRequired({ testCase, ledger }: Reading, { line, headers, route }: RequestEvent, report: Report): void {
  const own = testCase.client.headers ?? [];
  const first = 'GET {path} HTTP/1.1';
  if (ledger.breaks('request-is-valid', line !== first && route !== 'forwarded'))
    report('request-is-valid', first, [line]);
  for (const [name, value, among] of REQUIRED) {
    const isRight = among ? hasToken(headers, name, value) : valuesOf(headers, name).join() === value;
    if (!isRight && linesNamed(own, name).length === 0)
      report('request-is-valid', `${name}: ${value}`, linesNamed(headers, name));
  }
  const extensions = linesNamed(headers, 'Sec-WebSocket-Extensions').filter((each) => !own.includes(each));
  if (ledger.breaks('no-extension-offered', extensions.length > 0))
    report('no-extension-offered', 'no extension', extensions);
}

/** By CURLOPT_HTTPHEADER(3), `Name:` takes a header away and `Name;` sends it empty. */
function checkOwn({ testCase, ledger }: Reading, { headers }: RequestEvent, report: Report): void {
  const own = testCase.client.headers ?? [];
  for (const name of new Set(own.map((line) => nameOf(line).toLowerCase()))) {
    const given = linesNamed(own, name);
    const wanted = given.flatMap((line) => (/^[^:;]*;$/.test(line) ? '' : valuesOf([line], name).filter(Boolean)));
    if (!given.every((line) => /^[^:;]+(:|;$)/.test(line))) continue;
    // Connection is a list, to which libcurl may add what the upgrade needs.
    const isRight =
      name === 'connection'
        ? linesNamed(headers, name).length <= given.length &&
          tokensOf(given, name).every((token) => hasToken(headers, name, token.toLowerCase()))
        : valuesOf(headers, name).join('\n') === wanted.join('\n') &&
          linesNamed(headers, name).length === wanted.length;
    if (ledger.breaks('own-headers-replace', !isRight)) {
      report(
        'own-headers-replace',
        `only ${given.map((line) => JSON.stringify(line)).join(' and ')}`,
        linesNamed(headers, name),
      );
    }
  }
}

export function checkRequest(reading: Reading): void {
  const { testCase, transfer, ledger } = reading;
  const event = showsRequest(testCase) ? transfer.events.findIndex(({ is }) => is === 'request') : -1;
  const request = transfer.events[event];
  if (request?.is !== 'request' || testCase.script.response === 'plain-http') return;
  const report: Report = (rule, expected, lines) =>
    ledger.add({ rule, field: 'request', expected: ['text', expected], observed: ['lines', lines], event });
  checkRequired(reading, request, report);
  checkOwn(reading, request, report);
  const { proxy, headers = [] } = testCase.client;
  const proxyRule = proxy === 'environment' ? 'proxy-from-environment' : 'proxy-is-tunnelled';
  if (proxy && ledger.breaks(proxyRule, request.route !== 'tunnelled')) report(proxyRule, 'CONNECT', [request.line]);
  const lacksUpgrade = !hasToken(request.headers, 'Connection', 'upgrade');
  if (tokensOf(headers, 'Connection').length > 0 && ledger.breaks('own-connection-keeps-upgrade', lacksUpgrade)) {
    report('own-connection-keeps-upgrade', 'Connection: Upgrade', linesNamed(request.headers, 'Connection'));
  }
}

/** Checks what the library made of a 101 that the case spells out. Answers whether there is a connection to judge. */
export function checkUpgrade({ testCase, transfer, ledger, ending }: Reading): boolean {
  if (!testCase.script.handshake || testCase.script.response || !ending) return true;
  const { events } = transfer;
  const actions = actionsOf(testCase.client);
  const usesConnection = (each: TraceEvent): boolean =>
    each.is === 'send'
      ? !['before', 'after'].includes(String(actions[each.action]?.at))
      : ['chunk', 'again', 'upload', 'heard'].includes(each.is);
  const hasRefused = ending.failed && !events.some(usesConnection);
  const header = faultyHeader(testCase);
  const { event, code } = ending;
  if (header) {
    if (!ledger.breaks('bad-upgrade-fails', !hasRefused)) return false;
    ledger.add({
      rule: 'bad-upgrade-fails',
      field: 'result',
      expected: ['failedUpgrade', header],
      observed: ['accepted'],
      event,
    });
  } else if (hasRefused && ending.early && !events.some(({ is }) => is === 'write')) {
    ledger.add({
      rule: 'good-upgrade-succeeds',
      field: 'result',
      expected: ['noErrorYet'],
      observed: ['code', code],
      event,
    });
    return false;
  } else ledger.breaks('good-upgrade-succeeds', false);
  return true;
}

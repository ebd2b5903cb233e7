// The checks of the request.
import type { Client } from '../../model/case/case.ts';
import { type Code, stringOf } from './c-text.ts';

/** RFC 6455, 4.1. Each has this in its value. */
const REQUIRED = {
  Host: '127.0.0.1:',
  Upgrade: 'websocket',
  Connection: 'Upgrade',
  'Sec-WebSocket-Version': '13',
  'Sec-WebSocket-Key': '==',
  'Sec-WebSocket-Extensions': undefined,
};

function headerCheck(name: string, values: string[]): string {
  const [value] = values;
  if (value === undefined) return `CHECK(!header(${stringOf(name)}, 0), "no %s", ${stringOf(name)});`;
  if (values.length === 1) return `expect_header(${stringOf(name)}, ${stringOf(value)});`;
  const has = (index: number): string => `header(${stringOf(name)}, ${index})`;
  return `CHECK(${has(values.length - 1)} && !${has(values.length)}, "each header of the application's once");`;
}

/** By CURLOPT_HTTPHEADER(3), `Name:` takes a header away and `Name;` sends it empty. */
export function requestChecks({ headers = [] }: Client, onlyOwn: boolean): Code {
  const own = new Map<string, { name: string; values: string[] }>();
  for (const [, name = '', value] of headers.map((line) => /^([^:;]+)(?::\s*(.*?)\s*|;)$/.exec(line) ?? [])) {
    const { values = [] } = own.get(name.toLowerCase()) ?? {};
    if (name) own.set(name.toLowerCase(), { name, values: value === '' ? values : [...values, value ?? ''] });
  }
  const required = Object.entries(REQUIRED).filter(([name]) => !onlyOwn && !own.has(name.toLowerCase()));
  // Connection is a list, to which libcurl may add what the upgrade needs.
  if (own.get('connection')?.values.length === 0) own.delete('connection');
  return [
    'printf("server: hears %s", request);',
    required.map(([name, value]) => headerCheck(name, value ? [value] : [])),
    [...own.values()].map(({ name, values }) => headerCheck(name, values)),
  ];
}

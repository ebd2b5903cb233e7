// The options that a case asks of its application.

import { isRaw } from '../../model/case/case.ts';
import { uploads } from '../../model/case/conversation.ts';
import { traitsOf } from '../../model/case/drivers.ts';
import { type Code, linesOf, stringOf } from './c-text.ts';
import { momentsInC } from './callbacks.ts';
import { knownKeyHeader } from './output.ts';
import type { Plan } from './plan.ts';

/** The statement that sets CURLOPT_`option`. */
export type SetOption = (option: string, value: string) => string;

const headersOf = (plan: Plan): string[] => [...(plan.testCase.client.headers ?? []), ...knownKeyHeader(plan)];

/** Fills the list `headers`. */
export const headerList = (plan: Plan): string[] =>
  headersOf(plan).map((line, i) =>
    i ? `curl_slist_append(headers, ${stringOf(line)});` : `headers = curl_slist_append(NULL, ${stringOf(line)});`,
  );

export function applicationOptions(plan: Plan, set: SetOption): Code {
  const { script, client } = plan.testCase;
  const { asks, unpausesInProgress } = momentsInC(plan);
  const callback = (name: string, code: string): Code => [
    set(`${name}FUNCTION`, code),
    client.parallel && set(`${name}DATA`, '(void *)(size_t)which'),
  ];
  const wsOptions = linesOf([isRaw(client) && '(long)CURLWS_RAW_MODE', client.noAutoPong && 'CURLWS_NOAUTOPONG']);
  return [
    headersOf(plan).length > 0 && set('HTTPHEADER', 'headers'),
    traitsOf(client.driver).connectOnly && script.response !== 'plain-http' && set('CONNECT_ONLY', '2L'),
    client.bufferSize !== undefined && set('BUFFERSIZE', `${client.bufferSize}L`),
    wsOptions.length > 0 && set('WS_OPTIONS', wsOptions.join(' | ')),
    plan.traits.receives === 'callback' && callback('WRITE', 'on_write'),
    uploads(client) && [callback('READ', 'on_read'), set('UPLOAD', '1L')],
    asks('header') && plan.has('probes') && callback('HEADER', 'on_header'),
    (asks('progress') || unpausesInProgress) && [callback('XFERINFO', 'on_progress'), set('NOPROGRESS', '0L')],
  ];
}

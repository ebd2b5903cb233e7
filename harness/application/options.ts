// The options that a case gives its easy handles.

import { type Case, driverInUse, isRaw } from '../../model/case/case.ts';
import { actionsOf, isDue, uploads } from '../../model/case/conversation.ts';
import { traitsOf } from '../../model/case/drivers.ts';
import type { Probe } from '../../model/case/vocabulary.ts';
import { type Curl, type Options, WS_OPTION } from '../bridge/curl.ts';

const proxyAt = (port: number): string => `http://127.0.0.1:${port}`;

/** libcurl falls back on these, which would take it off the loopback. */
const OTHER_PROXIES = ['http_proxy', 'https_proxy', 'all_proxy'].flatMap((name) => [name, name.toUpperCase()]);

function optionsFor({ script, client }: Case, port: number): Options {
  const options: Options = {
    PROXY: client.proxy === 'environment' ? null : client.proxy ? proxyAt(port) : '',
    NOSIGNAL: 1,
    // There is only one address to try. 8.16.0 leaves this timer running, and the server would wait 200 ms for it.
    HAPPY_EYEBALLS_TIMEOUT_MS: 1,
  };
  // Some TLS back ends read the system's CA store even when they verify nothing, which takes seconds.
  if (client.tls) Object.assign(options, { SSL_VERIFYPEER: 0, SSL_VERIFYHOST: 0, CAINFO: null, CAPATH: null });
  if (client.proxy) Object.assign(options, { NOPROXY: '', HTTPPROXYTUNNEL: Number(client.proxy !== 'plain') });
  // From 8.15.0 on, this value is undefined for any URL but a WebSocket's.
  if (traitsOf(client.driver).connectOnly && script.response !== 'plain-http') options.CONNECT_ONLY = 2;
  if (client.bufferSize) options.BUFFERSIZE = client.bufferSize;
  if (isRaw(client) || client.noAutoPong) {
    options.WS_OPTIONS = (isRaw(client) ? WS_OPTION.RAW_MODE : 0) | (client.noAutoPong ? WS_OPTION.NOAUTOPONG : 0);
  }
  if (client.verbose) options.VERBOSE = 1;
  if (uploads(client)) options.UPLOAD = 1;
  return options;
}

/** Sets all but the URL, on a handle that is new or has been reset. */
export function setOptions(curl: Curl, easy: number, testCase: Case, port: number): void {
  const { script, client } = testCase;
  const asks = (where: Probe): boolean => actionsOf(client).some((action) => isDue(action, where));
  curl.setCallback(easy, 'write');
  if (client.verbose) curl.setCallback(easy, 'debug');
  if (uploads(client)) curl.setCallback(easy, 'read');
  if (asks('header') || client.failAllocations) curl.setCallback(easy, 'header');
  // Under curl_easy_perform it is the server's only turn.
  if (asks('progress') || driverInUse(testCase) === 'callback' || script.handshake?.cuts) {
    curl.setCallback(easy, 'progress');
    curl.setOptions(easy, { NOPROGRESS: 0 });
  }
  if (client.proxy === 'environment') {
    for (const name of OTHER_PROXIES) curl.setVariable(name, '');
    curl.setVariable('ws_proxy', proxyAt(port));
  }
  if (client.headers?.length) curl.setHeaders(easy);
  curl.setOptions(easy, optionsFor(testCase, port));
}

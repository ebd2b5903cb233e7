// The options that a case gives its easy handles.
import { type Case, isRaw, type Probe } from '../../model/case.ts';
import { actionsOf, does, isDue, uploads } from '../../model/conversation.ts';
import { describeCode } from '../../model/describe.ts';
import { traitsOf } from '../../model/drivers.ts';
import { type Curl, NOAUTOPONG, OPTION, RAW_MODE } from '../native/curl.ts';
import type { Callbacks } from './callbacks.ts';

export type Options = Partial<Record<keyof typeof OPTION, bigint | string>>;

/** What the options point at. */
export interface Fittings {
  slot: bigint;
  callbacks: Callbacks;
  port: number;
  errorBuffer: bigint;
  headerList: bigint;
  logFile?: bigint;
  unpausesInProgress: boolean;
}

export function optionsFor({ script, client }: Case, fittings: Fittings): Options {
  const { slot, callbacks, port, errorBuffer, headerList, logFile } = fittings;
  const asks = (where: Probe): boolean => actionsOf(client).some((action) => isDue(action, where));
  const options: Options = {
    PROXY: client.proxy ? `http://127.0.0.1:${port}` : '',
    NOSIGNAL: 1n,
    ERRORBUFFER: errorBuffer,
    WRITEFUNCTION: callbacks.write,
    WRITEDATA: slot,
    SOCKOPTFUNCTION: callbacks.socket,
    SOCKOPTDATA: slot,
  };
  if (client.tls) Object.assign(options, { SSL_VERIFYPEER: 0n, SSL_VERIFYHOST: 0n });
  if (client.proxy) Object.assign(options, { NOPROXY: '', HTTPPROXYTUNNEL: BigInt(client.proxy === 'tunnel') });
  // From 8.15.0 on, this value is undefined for any URL but a WebSocket's.
  if (traitsOf(client.driver).connectOnly && script.response !== 'plain-http') options.CONNECT_ONLY = 2n;
  if (client.bufferSize) options.BUFFERSIZE = BigInt(client.bufferSize);
  if (isRaw(client) || client.noAutoPong) {
    options.WS_OPTIONS = (isRaw(client) ? RAW_MODE : 0n) | (client.noAutoPong ? NOAUTOPONG : 0n);
  }
  if (headerList) options.HTTPHEADER = headerList;
  if (logFile) Object.assign(options, { STDERR: logFile, VERBOSE: 1n });
  if (uploads(client)) Object.assign(options, { READFUNCTION: callbacks.read, READDATA: slot, UPLOAD: 1n });
  if (asks('header')) Object.assign(options, { HEADERFUNCTION: callbacks.header, HEADERDATA: slot });
  if (asks('progress') || (fittings.unpausesInProgress && does(client, 'pause'))) {
    Object.assign(options, { XFERINFOFUNCTION: callbacks.progress, XFERINFODATA: slot, NOPROGRESS: 0n });
  }
  return options;
}

export function setOptions(curl: Curl, easy: bigint, options: Options): void {
  for (const [name, value] of Object.entries(options)) {
    const option = OPTION[name as keyof Options];
    const code = typeof value === 'string' ? curl.setString(easy, option, value) : curl.setopt(easy, option, value);
    if (code !== 0) throw new Error(`setting CURLOPT_${name} failed with ${describeCode(code)}`);
  }
}

// The options that a case gives its easy handles.
import { type Case, isRaw, type Probe } from '../../model/case.ts';
import { actionsOf, does, isDue, uploads } from '../../model/conversation.ts';
import { describeCode } from '../../model/describe.ts';
import { traitsOf } from '../../model/drivers.ts';
import type { Call, Word } from '../native/chain.ts';
import { type Curl, NOAUTOPONG, OPTION, RAW_MODE } from '../native/curl.ts';
import { allocate, type Block } from '../native/memory.ts';
import { socketCatcher } from '../native/socket-catcher.ts';
import type { Callbacks } from './callbacks.ts';
import type { Slot } from './slot.ts';

export type Options = Partial<Record<keyof typeof OPTION, Word | string>>;

/** What the options point at. */
export interface Fittings {
  slot: Slot;
  callbacks: Callbacks;
  port: number;
  headerList: bigint;
  logFile?: bigint;
  unpausesInProgress: boolean;
}

export function optionsFor({ script, client }: Case, fittings: Fittings): Options {
  const { slot, callbacks, port, headerList, logFile } = fittings;
  const { index } = slot;
  const actions = actionsOf(client);
  const asks = (where: Probe): boolean => actions.some((action) => isDue(action, where));
  const options: Options = {
    PROXY: client.proxy ? `http://127.0.0.1:${port}` : '',
    NOSIGNAL: 1n,
    // There is only one address to try. 8.16.0 leaves this timer running, and the server would wait 200 ms for it.
    HAPPY_EYEBALLS_TIMEOUT_MS: 1n,
    ERRORBUFFER: slot.errorBuffer.address,
    WRITEFUNCTION: slot.write,
    WRITEDATA: index,
    SOCKOPTFUNCTION: socketCatcher(),
    SOCKOPTDATA: slot.socket.address,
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
  if (uploads(client)) Object.assign(options, { READFUNCTION: callbacks.read, READDATA: index, UPLOAD: 1n });
  if (asks('header')) Object.assign(options, { HEADERFUNCTION: callbacks.header, HEADERDATA: index });
  if (asks('progress') || (fittings.unpausesInProgress && does(client, 'pause'))) {
    Object.assign(options, { XFERINFOFUNCTION: callbacks.progress, XFERINFODATA: index, NOPROGRESS: 0n });
  }
  return options;
}

/** Our only strings are short URLs, which libcurl copies. */
const TEXT_SIZE = 64;

/** The call that sets one option, and the value that it has now. */
interface Setter {
  call: Call;
  text: Block;
  value?: Word | string;
}

/** Gives what sets options, and then makes the calls in `then`, all in one chain. */
export function optionSetter(curl: Curl): (easy: bigint, options: Options, then: Call[]) => void {
  const prepared = new Map<string, Setter>();
  function callFor(easy: bigint, name: string, value: Word | string): Call {
    let setter = prepared.get(name);
    if (!setter) {
      // It is variadic in C. The 64-bit Linux calling conventions pass these arguments as they do fixed ones.
      const call = curl.prepare('curl_easy_setopt').setAt(1, OPTION[name as keyof Options]);
      setter = { call, text: allocate(TEXT_SIZE + 1), value: undefined };
      prepared.set(name, setter);
    }
    const { call, text } = setter;
    if (value !== setter.value) {
      if (typeof value === 'string') text.bytes[text.bytes.write(value, 0, TEXT_SIZE, 'latin1')] = 0;
      call.setAt(2, typeof value === 'string' ? text.address : value);
      setter.value = value;
    }
    return call.setAt(0, easy);
  }
  return (easy, options, then) => {
    const calls: Call[] = [];
    for (const name in options) calls.push(callFor(easy, name, options[name as keyof Options] ?? 0));
    curl.callAll([calls, then]);
    const failed = calls.findIndex((call) => call.int() !== 0);
    if (failed < 0) return;
    const code = describeCode(calls[failed]?.int() ?? 0);
    throw new Error(`setting CURLOPT_${Object.keys(options)[failed]} failed with ${code}`);
  };
}

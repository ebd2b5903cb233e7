import { type Case, schemeOf, transferCount } from '../../model/case.ts';
import { describeCode } from '../../model/describe.ts';
import type { Trace } from '../../model/trace.ts';
import { type Server, startServer } from '../../servers/server.ts';
import { NOAUTOPONG, OPTION, RAW_MODE } from '../native/curl.ts';
import type { LoadedCurl } from '../native/load.ts';
import { type Callbacks, makeCallbacks } from './callbacks.ts';
import { driveCallback } from './drivers/callback.ts';
import { driveMulti } from './drivers/multi.ts';
import { driveRecv } from './drivers/recv.ts';
import { createRecorder, type RecorderHooks } from './recorder.ts';
import { resumerCallback } from './resumer.ts';
import { type LiveTransfer, probe } from './transfer.ts';

export interface Hooks extends RecorderHooks {
  /** A fault of ours inside a callback. Does not return. */
  onError(error: unknown): never;
}

type Options = Partial<Record<keyof typeof OPTION, bigint | string>>;

async function optionsFor({ client }: Case, slot: bigint, callbacks: Callbacks, library: LoadedCurl): Promise<Options> {
  const options: Options = {
    PROXY: '',
    NOSIGNAL: 1n,
    WRITEFUNCTION: callbacks.write,
    WRITEDATA: slot,
    SOCKOPTFUNCTION: callbacks.socket,
    SOCKOPTDATA: slot,
  };
  if (client.tls) Object.assign(options, { SSL_VERIFYPEER: 0n, SSL_VERIFYHOST: 0n });
  if (client.driver === 'recv') options.CONNECT_ONLY = 2n;
  if (client.bufferSize) options.BUFFERSIZE = BigInt(client.bufferSize);
  if (client.raw || client.noAutoPong) {
    options.WS_OPTIONS = (client.raw ? RAW_MODE : 0n) | (client.noAutoPong ? NOAUTOPONG : 0n);
  }
  if (client.probes?.includes('header')) Object.assign(options, { HEADERFUNCTION: callbacks.header, HEADERDATA: slot });
  const progress =
    client.driver === 'callback' && client.pauseAt
      ? await resumerCallback(library.path)
      : client.probes?.includes('progress') && callbacks.progress;
  if (progress) Object.assign(options, { XFERINFOFUNCTION: progress, XFERINFODATA: slot, NOPROGRESS: 0n });
  return options;
}

/** Gives the function that runs one case at a time. It rejects when we could not run the case. */
export function caseRunner(library: LoadedCurl, hooks: Hooks): (testCase: Case) => Promise<Trace> {
  const { curl } = library;
  const callbacks = makeCallbacks(hooks.onError);
  const servers = new Map<boolean, Server>();
  let requests = 0;

  function setOptions(easy: bigint, options: Options): void {
    for (const [name, value] of Object.entries(options)) {
      const option = OPTION[name as keyof Options];
      const code = typeof value === 'string' ? curl.setString(easy, option, value) : curl.setopt(easy, option, value);
      if (code !== 0) throw new Error(`setting CURLOPT_${name} failed with ${describeCode(code)}`);
    }
  }

  /** A new handle, or the earlier one in the way that the case asks for. Only a new or reset one gets options. */
  async function handleFor(testCase: Case, slot: number, earlier?: bigint): Promise<bigint> {
    const way = earlier ? testCase.client.handle : undefined;
    const easy = !earlier ? curl.init() : way === 'duplicated' ? curl.duphandle(earlier) : earlier;
    if (!easy) throw new Error('libcurl gave no easy handle');
    if (way === 'reset') curl.reset(easy);
    if (!way || way === 'reset') setOptions(easy, await optionsFor(testCase, BigInt(slot), callbacks, library));
    return easy;
  }

  function prepare({ script, client }: Case, easy: bigint, server: Server): LiveTransfer {
    const recorder = createRecorder(hooks);
    const path = `/${++requests}`;
    const scheme = schemeOf({ script, client });
    setOptions(easy, { URL: `${scheme}://127.0.0.1:${server.port}${path}` });
    const begun = new Promise<void>((resolve) => {
      server.book(path, {
        script,
        note: recorder.note,
        begin(playback) {
          transfer.playback = playback;
          resolve();
        },
      });
    });
    const transfer: LiveTransfer = {
      library,
      client,
      easy,
      recorder,
      begun,
      playback: undefined,
      fd: -1,
      arrived: -1,
      accepted: 0,
      sends: 0,
      pausedAt: undefined,
      paused: false,
      ended: false,
    };
    probe(transfer, 'before');
    return transfer;
  }

  return async (testCase) => {
    const { script, client } = testCase;
    const tls = client.tls ?? false;
    const server = servers.get(tls) ?? (await startServer(tls));
    servers.set(tls, server);

    const multi = client.driver === 'multi' ? curl.multiInit() : 0n;
    // With no upgrade there is nothing to receive afterwards, and curl_easy_perform may wait for the body.
    const drive = client.driver === 'recv' && !script.response ? driveRecv : driveCallback;
    const all: LiveTransfer[] = [];
    while (all.length < transferCount(client)) {
      const round: LiveTransfer[] = [];
      for (let slot = 0; slot < (client.parallel ?? 1); slot++) {
        round.push(prepare(testCase, await handleFor(testCase, slot, all[slot]?.easy), server));
      }
      all.push(...round);
      callbacks.slots.splice(0, Number.POSITIVE_INFINITY, ...round);
      if (client.driver === 'multi') await driveMulti(curl, multi, round, script);
      else await Promise.all(round.map(drive));
      for (const transfer of round) probe(transfer, 'after');
    }
    for (const easy of new Set(all.map((transfer) => transfer.easy))) await curl.cleanup(easy);
    if (multi) await curl.multiCleanup(multi);
    callbacks.slots.length = 0;

    if (!all[0]?.playback) {
      const ending = all[0]?.recorder.events.find((event) => event.is === 'end');
      throw new Error(`no request reached the loopback server; libcurl gave ${describeCode(ending?.code ?? 0)}`);
    }
    const transfers = all.map(async ({ recorder, playback }) => ({
      events: recorder.events,
      sent: (await playback?.sent) ?? [],
    }));
    return { transfers: await Promise.all(transfers) };
  };
}

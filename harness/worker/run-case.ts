import { type Case, driverInUse, type Probe, schemeOf, transferCount } from '../../model/case.ts';
import { conversationProblem } from '../../model/case-problems.ts';
import { actionsOf, does, isDue } from '../../model/conversation.ts';
import { describeCode } from '../../model/describe.ts';
import { traitsOf } from '../../model/drivers.ts';
import type { Trace, Transfer } from '../../model/trace.ts';
import { type Server, startServer } from '../../servers/server.ts';
import { NOAUTOPONG, OPTION, RAW_MODE } from '../native/curl.ts';
import type { LoadedCurl } from '../native/load.ts';
import { type Callbacks, makeCallbacks } from './callbacks.ts';
import type { DriverCode } from './drivers/driver.ts';
import { DRIVER_CODE } from './drivers/index.ts';
import { createRecorder, type RecorderHooks } from './recorder.ts';
import { type LiveTransfer, probe, readPosition } from './transfer.ts';

export interface Hooks extends RecorderHooks {
  /** A fault of ours inside a callback. Does not return. */
  onError(error: unknown): never;
}

type Options = Partial<Record<keyof typeof OPTION, bigint | string>>;

const codeFor = (testCase: Case): DriverCode => DRIVER_CODE[driverInUse(testCase)];

function optionsFor(testCase: Case, slot: bigint, callbacks: Callbacks): Options {
  const { script, client } = testCase;
  const asks = (where: Probe): boolean => actionsOf(client).some((action) => isDue(action, where));
  const options: Options = {
    PROXY: '',
    NOSIGNAL: 1n,
    WRITEFUNCTION: callbacks.write,
    WRITEDATA: slot,
    SOCKOPTFUNCTION: callbacks.socket,
    SOCKOPTDATA: slot,
  };
  if (client.tls) Object.assign(options, { SSL_VERIFYPEER: 0n, SSL_VERIFYHOST: 0n });
  // From 8.15.0 on, this value is undefined for any URL but a WebSocket's.
  if (traitsOf(client.driver).connectOnly && script.response !== 'plain-http') options.CONNECT_ONLY = 2n;
  if (client.bufferSize) options.BUFFERSIZE = BigInt(client.bufferSize);
  if (client.raw || client.noAutoPong) {
    options.WS_OPTIONS = (client.raw ? RAW_MODE : 0n) | (client.noAutoPong ? NOAUTOPONG : 0n);
  }
  if (asks('header')) Object.assign(options, { HEADERFUNCTION: callbacks.header, HEADERDATA: slot });
  if (asks('progress') || (codeFor(testCase).unpausesInProgress && does(client, 'pause'))) {
    Object.assign(options, { XFERINFOFUNCTION: callbacks.progress, XFERINFODATA: slot, NOPROGRESS: 0n });
  }
  return options;
}

/** Gives the function that runs one case at a time. It rejects when we could not run the case. */
export function caseRunner(library: LoadedCurl, hooks: Hooks): (testCase: Case) => Promise<Trace> {
  const { curl } = library;
  const callbacks = makeCallbacks(library, hooks.onError);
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
  function handleFor(testCase: Case, slot: number, earlier?: bigint): bigint {
    const way = earlier ? testCase.client.handle : undefined;
    const easy = !earlier ? curl.init() : way === 'duplicated' ? curl.duphandle(earlier) : earlier;
    if (!easy) throw new Error('libcurl gave no easy handle');
    if (way === 'reset') curl.reset(easy);
    if (!way || way === 'reset') setOptions(easy, optionsFor(testCase, BigInt(slot), callbacks));
    return easy;
  }

  function prepare(testCase: Case, easy: bigint, server: Server): LiveTransfer {
    const { script, client } = testCase;
    const recorder = createRecorder(hooks, () => readPosition(transfer));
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
      testCase,
      actions: actionsOf(client),
      easy,
      recorder,
      begun,
      playback: undefined,
      fd: -1,
      arrived: -1,
      drained: -1,
      onWaiting: hooks.onProgress,
      accepted: 0,
      halfSent: false,
      pausedAt: undefined,
      paused: false,
      unpausesInProgress: codeFor(testCase).unpausesInProgress ?? false,
      unpauseError: 0,
      readsKnown: !client.tls,
      ended: false,
    };
    probe(transfer, 'before');
    return transfer;
  }

  return async (testCase) => {
    const { client } = testCase;
    const problem = conversationProblem(testCase);
    if (problem) throw new Error(`the case cannot run: ${problem}`);
    const tls = client.tls ?? false;
    const server = servers.get(tls) ?? (await startServer(tls));
    servers.set(tls, server);

    const driver = codeFor(testCase).open(curl);
    const all: LiveTransfer[] = [];
    while (all.length < transferCount(client)) {
      const round: LiveTransfer[] = [];
      for (let slot = 0; slot < (client.parallel ?? 1); slot++) {
        round.push(prepare(testCase, handleFor(testCase, slot, all[slot]?.easy), server));
      }
      all.push(...round);
      callbacks.slots.splice(0, Number.POSITIVE_INFINITY, ...round);
      await driver.drive(round);
      for (const transfer of round) probe(transfer, 'after');
    }
    for (const easy of new Set(all.map((transfer) => transfer.easy))) await curl.cleanup(easy);
    await driver.close?.();
    callbacks.slots.length = 0;

    if (!all[0]?.playback) {
      const ending = all[0]?.recorder.events.find((event) => event.is === 'end');
      throw new Error(`no request reached the loopback server; libcurl gave ${describeCode(ending?.code ?? 0)}`);
    }
    const transfers = all.map(async ({ recorder, playback, readsKnown }): Promise<Transfer> => {
      const sent = (await playback?.finish()) ?? [];
      return { events: recorder.events, sent, readsKnown: readsKnown || undefined };
    });
    return { transfers: await Promise.all(transfers) };
  };
}

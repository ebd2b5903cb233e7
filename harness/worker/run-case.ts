import { type Case, driverInUse, schemeOf, transferCount } from '../../model/case.ts';
import { conversationProblem } from '../../model/case-problems.ts';
import { actionsOf, floods, jams, sendsMuch } from '../../model/conversation.ts';
import { describeCode } from '../../model/describe.ts';
import { showsRequest } from '../../model/handshake.ts';
import type { Trace, Transfer } from '../../model/trace.ts';
import { type Server, startServer } from '../../servers/server.ts';
import { ERROR_SIZE } from '../native/curl.ts';
import type { LoadedCurl } from '../native/load.ts';
import { allocate, type Block } from '../native/memory.ts';
import { openVerboseLog, type VerboseLog } from '../native/verbose-log.ts';
import { makeCallbacks } from './callbacks.ts';
import type { DriverRun } from './drivers/driver.ts';
import { DRIVER_CODE } from './drivers/index.ts';
import { jamAttendant } from './jam.ts';
import { optionsFor, setOptions } from './options.ts';
import { createRecorder, type RecorderHooks } from './recorder.ts';
import { requestRecorder } from './request-event.ts';
import { type LiveTransfer, probe, readPosition } from './transfer.ts';
import { callUnconnected } from './unconnected.ts';

/** What the transfers of one case share. */
interface Stage {
  testCase: Case;
  server: Server;
  headerList: bigint;
  log?: VerboseLog;
  requestEvent?: ReturnType<typeof requestRecorder>;
  unpausesInProgress: boolean;
}

/** The pongs to so many frames fit in any socket. */
const FEW_FRAMES = 400;

/** Tells when even a call that should return at once might wait for the server. */
function blockingIn({ script, client }: Case, round: LiveTransfer[]): () => boolean {
  if (jams(script) || sendsMuch(client) || script.frames.length > FEW_FRAMES) return () => true;
  if (!client.tls && !client.proxy) return () => false;
  // We do not count on every TLS back end to connect and shut down without blocking.
  return () => round.some(({ playback, ended }) => !playback || ended);
}

async function driveRound(driver: DriverRun, round: LiveTransfer[], { script }: Case): Promise<void> {
  let isOver = false;
  const attend = jams(script) ? await jamAttendant() : undefined;
  const attending = round.map((transfer) => attend?.(transfer, () => isOver));
  await driver.drive(round);
  isOver = true;
  await Promise.all(attending);
}

async function finish({ recorder, playback, readsKnown, testCase, writtenInJam }: LiveTransfer): Promise<Transfer> {
  const sent = (await playback?.finish()) ?? [];
  if (playback && floods(testCase.script)) {
    const kept = writtenInJam === undefined ? 0 : playback.bytesHeardInAll() - writtenInJam;
    recorder.note({ is: 'backlog', mebibytes: Math.floor(Math.max(0, kept) / 2 ** 20) });
  }
  return { events: recorder.events, sent, readsKnown: readsKnown || undefined };
}

/** Gives the function that runs one case at a time. It rejects when we could not run the case. */
export function caseRunner(library: LoadedCurl, hooks: RecorderHooks): (testCase: Case) => Promise<Trace> {
  const { curl } = library;
  const callbacks = makeCallbacks(library);
  const servers = new Map<string, Server>();
  const errorBuffers: Block[] = [];
  let verboseLog: VerboseLog | undefined;
  let requests = 0;

  function emptyLog(): VerboseLog {
    if (!verboseLog && library.addressOf('curl_global_trace')) curl.globalTrace('ws');
    verboseLog ??= openVerboseLog();
    verboseLog.clear();
    return verboseLog;
  }

  async function stageFor(testCase: Case): Promise<Stage> {
    const { client, script } = testCase;
    const options = { proxy: Boolean(client.proxy), cutRecords: Boolean(script.cutRecords) };
    const kind = [Boolean(client.tls), options.proxy, options.cutRecords].join();
    const server = servers.get(kind) ?? (await startServer(client.tls ?? false, options));
    servers.set(kind, server);
    return {
      testCase,
      server,
      headerList: (client.headers ?? []).reduce((list, line) => curl.listAppend(list, line), 0n),
      log: client.verbose ? emptyLog() : undefined,
      requestEvent: showsRequest(testCase) ? requestRecorder(client, server.port) : undefined,
      unpausesInProgress: DRIVER_CODE[driverInUse(testCase)].unpausesInProgress ?? false,
    };
  }

  /** A new handle, or the earlier one in the way that the case asks for. Only a new or reset one gets options. */
  function handleFor(stage: Stage, slot: number, errorBuffer: Block, earlier?: bigint): bigint {
    const { testCase, server, headerList, log, unpausesInProgress } = stage;
    const way = earlier ? testCase.client.handle : undefined;
    const easy = !earlier ? curl.init() : way === 'duplicated' ? curl.duphandle(earlier) : earlier;
    if (!easy) throw new Error('libcurl gave no easy handle');
    if (way === 'reset') curl.reset(easy);
    if (way && way !== 'reset') return easy;
    const addresses = { errorBuffer: errorBuffer.address, headerList, logFile: log?.file };
    const fittings = { slot: BigInt(slot), callbacks, port: server.port, unpausesInProgress, ...addresses };
    setOptions(curl, easy, optionsFor(testCase, fittings));
    return easy;
  }

  function prepare(stage: Stage, slot: number, earlier?: bigint): LiveTransfer {
    const { testCase, server, log, requestEvent } = stage;
    const { script, client } = testCase;
    const errorBuffer = errorBuffers[slot] ?? allocate(ERROR_SIZE + 1);
    errorBuffers[slot] = errorBuffer;
    const easy = handleFor(stage, slot, errorBuffer, earlier);
    const recorder = createRecorder(hooks, () => readPosition(transfer), log?.newLines);
    const path = `/${++requests}`;
    setOptions(curl, easy, { URL: `${schemeOf(testCase)}://127.0.0.1:${server.port}${path}` });
    const begun = new Promise<void>((resolve) => {
      server.book(path, {
        script,
        note: recorder.note,
        onRequest: requestEvent && ((arrival) => recorder.note(requestEvent(arrival))),
        begin(playback) {
          transfer.playback = playback;
          // The application may send as soon as it has the response.
          if (jams(script) && playback.next()?.do === 'stop-reading') playback.step();
          resolve();
        },
      });
    });
    const transfer: LiveTransfer = {
      library,
      testCase,
      actions: actionsOf(client),
      easy,
      errorBuffer,
      recorder,
      begun,
      playback: undefined,
      fd: -1,
      arrived: -1,
      drained: -1,
      counted: undefined,
      deadline: undefined,
      mayFill: jams(script) || sendsMuch(client),
      onWaiting: hooks.onProgress,
      accepted: 0,
      halfSent: false,
      isCalling: false,
      sendCall: { isBlocked: false },
      upload: { next: 0, given: 0 },
      pausedAt: undefined,
      paused: false,
      wantsPause: false,
      unpausesInProgress: stage.unpausesInProgress,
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
    const stage = await stageFor(testCase);
    curl.expectBlocking(blockingIn(testCase, callbacks.slots));
    const driver = DRIVER_CODE[driverInUse(testCase)].open(curl);
    const all: LiveTransfer[] = [];
    while (all.length < transferCount(client)) {
      const round = Array.from({ length: client.parallel ?? 1 }, (_, slot) => prepare(stage, slot, all[slot]?.easy));
      callbacks.slots.splice(0, Number.POSITIVE_INFINITY, ...round);
      // A handle that has been used may still have its connection.
      if (client.actions && all.length === 0) for (const each of round) await callUnconnected(each, 'before');
      all.push(...round);
      await driveRound(driver, round, testCase);
      for (const transfer of round) probe(transfer, 'after');
      if (client.actions) for (const each of round) await callUnconnected(each, 'after');
    }
    // These calls are made in order, and libcurl's thread is woken once for all of them.
    const handles = [...new Set(all.map((transfer) => transfer.easy))];
    await Promise.all([...handles.map((easy) => curl.cleanup(easy)), driver.close?.()]);
    if (stage.headerList) curl.listFree(stage.headerList);
    callbacks.slots.length = 0;

    if (!all[0]?.playback) {
      const ending = all[0]?.recorder.events.find((event) => event.is === 'end');
      throw new Error(`no request reached the loopback server; libcurl gave ${describeCode(ending?.code ?? 0)}`);
    }
    return { transfers: await Promise.all(all.map(finish)) };
  };
}

import { type Case, driverInUse, schemeOf, transferCount } from '../../model/case.ts';
import { conversationProblem } from '../../model/case-problems.ts';
import { actionsOf, floods, jams, SEND_BUFFER } from '../../model/conversation.ts';
import { describeCode } from '../../model/describe.ts';
import { showsRequest } from '../../model/handshake.ts';
import type { SentFrame, Trace, Transfer } from '../../model/trace.ts';
import type { LoadedCurl } from '../native/load.ts';
import { setOption } from '../native/socket.ts';
import { openVerboseLog, type VerboseLog } from '../native/verbose-log.ts';
import { makeCallbacks } from './callbacks.ts';
import type { DriverRun } from './drivers/driver.ts';
import { DRIVER_CODE } from './drivers/index.ts';
import { attendJam } from './jam.ts';
import { optionSetter, optionsFor } from './options.ts';
import { createRecorder, type RecorderHooks } from './recorder.ts';
import { requestRecorder } from './request-event.ts';
import { type CaseServer, fillsSocket, serverFor } from './servers.ts';
import { makeSlot, type Slot } from './slot.ts';
import { type LiveTransfer, probe } from './transfer.ts';
import { callUnconnected } from './unconnected.ts';

/** What the transfers of one case share. */
interface Stage {
  testCase: Case;
  server: CaseServer;
  headerList: bigint;
  log?: VerboseLog;
  requestEvent?: ReturnType<typeof requestRecorder>;
  unpausesInProgress: boolean;
}

/** The request has come, so libcurl has its socket. */
function takeSocket(transfer: LiveTransfer): void {
  transfer.fd = transfer.slot.takeSocket();
  if (jams(transfer.testCase.script)) setOption(transfer.fd, 'SO_SNDBUF', SEND_BUFFER);
}

async function driveThroughJams(driver: DriverRun, round: LiveTransfer[]): Promise<void> {
  let isOver = false;
  const attending = round.map((transfer) => attendJam(transfer, () => isOver));
  await driver.drive(round);
  isOver = true;
  await Promise.all(attending);
}

function outcomeOf(
  { recorder, playback, readsKnown, testCase, writtenInJam }: LiveTransfer,
  sent: SentFrame[],
): Transfer {
  if (playback && floods(testCase.script)) {
    const kept = writtenInJam === undefined ? 0 : playback.bytesHeard() - writtenInJam;
    recorder.note({ is: 'backlog', mebibytes: Math.floor(Math.max(0, kept) / 2 ** 20) });
  }
  return { events: recorder.events, sent, readsKnown: readsKnown || undefined };
}

/** Gives the function that runs one case at a time. It rejects when we could not run the case. */
export function caseRunner(library: LoadedCurl, hooks: RecorderHooks): (testCase: Case) => Promise<Trace> {
  const { curl } = library;
  const callbacks = makeCallbacks(library);
  const setOptions = optionSetter(curl);
  const slots: Slot[] = [];
  let verboseLog: VerboseLog | undefined;
  let requests = 0;

  function emptyLog(): VerboseLog {
    if (!verboseLog && library.addressOf('curl_global_trace')) curl.globalTrace('ws');
    verboseLog ??= openVerboseLog();
    verboseLog.clear();
    return verboseLog;
  }

  function stageFor(testCase: Case, server: CaseServer): Stage {
    const { client } = testCase;
    curl.shareWith(server);
    return {
      testCase,
      server,
      headerList: (client.headers ?? []).reduce((list, line) => curl.listAppend(list, line), 0n),
      log: client.verbose ? emptyLog() : undefined,
      requestEvent: showsRequest(testCase) ? requestRecorder(client, server.port) : undefined,
      unpausesInProgress: DRIVER_CODE[driverInUse(testCase)].unpausesInProgress ?? false,
    };
  }

  /** A new handle, or the earlier one in the way that the case asks for. Only a new or reset one gets all options. */
  function handleFor(stage: Stage, slot: Slot, path: string, earlier?: bigint): bigint {
    const { testCase, server, headerList, log, unpausesInProgress } = stage;
    const way = earlier ? testCase.client.handle : undefined;
    const easy = !earlier ? curl.init() : way === 'duplicated' ? curl.duphandle(earlier) : earlier;
    if (!easy) throw new Error('libcurl gave no easy handle');
    if (way === 'reset') curl.reset(easy);
    const fittings = { slot, callbacks, port: server.port, unpausesInProgress, headerList, logFile: log?.file };
    const options = way && way !== 'reset' ? {} : optionsFor(testCase, fittings);
    options.URL = `${schemeOf(testCase)}://127.0.0.1:${server.port}${path}`;
    slot.useHandle(easy);
    setOptions(easy, options, slot.alone.calls);
    return easy;
  }

  function prepare(stage: Stage, index: number, earlier?: bigint): LiveTransfer {
    const { testCase, server, log, requestEvent } = stage;
    const { script, client } = testCase;
    slots[index] ??= makeSlot(library, index, callbacks.makeWrite);
    const slot = slots[index];
    slot.forgetSocket();
    const path = `/${++requests}`;
    const easy = handleFor(stage, slot, path, earlier);
    const recorder = createRecorder(hooks, log?.newLines);
    recorder.probe('before', slot.alone.record());
    server.book(path, {
      script,
      note: recorder.note,
      onRequest(request, route) {
        takeSocket(transfer);
        if (requestEvent) recorder.note(requestEvent(request, route));
      },
      begin(playback) {
        transfer.playback = playback;
        // The application may send as soon as it has the response.
        if (jams(script) && playback.next()?.do === 'stop-reading') playback.step();
        transfer.onBegin?.();
      },
    });
    const transfer: LiveTransfer = {
      library,
      testCase,
      actions: actionsOf(client),
      easy,
      slot,
      recorder,
      onBegin: undefined,
      playback: undefined,
      fd: -1,
      arrived: -1,
      drained: -1,
      deadline: undefined,
      mayFill: fillsSocket(testCase),
      onWaiting: hooks.onProgress,
      accepted: 0,
      halfSent: false,
      isCalling: false,
      sendCall: { isRunning: false, isBlocked: false },
      upload: { next: 0, given: 0 },
      pausedAt: undefined,
      paused: false,
      wantsPause: false,
      unpausesInProgress: stage.unpausesInProgress,
      unpauseError: 0,
      readsKnown: !client.tls,
      ended: false,
    };
    return transfer;
  }

  return async (testCase) => {
    const { client } = testCase;
    const problem = conversationProblem(testCase);
    if (problem) throw new Error(`the case cannot run: ${problem}`);
    const stage = stageFor(testCase, await serverFor(testCase, callbacks.running));
    const driver = DRIVER_CODE[driverInUse(testCase)].open(curl);
    const all: LiveTransfer[] = [];
    while (all.length < transferCount(client)) {
      const round = callbacks.running;
      for (let i = 0; i < (client.parallel ?? 1); i++) round[i] = prepare(stage, i, all[i]?.easy);
      // A handle that has been used may still have its connection.
      if (client.actions && all.length === 0) for (const each of round) await callUnconnected(each, 'before');
      all.push(...round);
      await (jams(testCase.script) ? driveThroughJams(driver, round) : driver.drive(round));
      for (const transfer of round) probe(transfer, 'after');
      if (client.actions) for (const each of round) await callUnconnected(each, 'after');
    }
    const cleanups = all
      .filter(({ easy }, place) => easy !== all[place - 1]?.easy)
      .map(({ easy }, place) => curl.callOf('curl_easy_cleanup', [easy], place));
    if (driver.multi) cleanups.push(curl.callOf('curl_multi_cleanup', [driver.multi]));
    await curl.callAllWithCallbacks(cleanups);
    if (stage.headerList) curl.listFree(stage.headerList);
    callbacks.running.length = 0;

    if (!all[0]?.playback) {
      const ending = all[0]?.recorder.events.find((event) => event.is === 'end');
      throw new Error(`no request reached the loopback server; libcurl gave ${describeCode(ending?.code ?? 0)}`);
    }
    const transfers: Transfer[] = [];
    for (const each of all) transfers.push(outcomeOf(each, (await each.playback?.finish()) ?? []));
    return { transfers };
  };
}

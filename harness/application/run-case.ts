import { type Case, caseOfTransfer, driverInUse, schemeOf, scriptsOf, transferCount } from '../../model/case/case.ts';
import { conversationProblem } from '../../model/case/case-problems.ts';
import { actionsOf, fillsSocket, SEND_BUFFER } from '../../model/case/conversation.ts';
import { showsRequest } from '../../model/case/handshake.ts';
import { describeCode } from '../../model/text/describe.ts';
import type { Trace } from '../../model/trace/trace.ts';
import type { Connection } from '../../servers/channel.ts';
import type { Server } from '../../servers/server.ts';
import type { Listener } from '../bridge/connection.ts';
import { type Curl, curlOver, OPTION } from '../bridge/curl.ts';
import { type Bridge, Died } from '../bridge/process.ts';
import { createRecorder } from '../recorder.ts';
import { balanceOf, type Count, countAround, failEachAllocation } from './allocations.ts';
import { onEasyCallback } from './callbacks.ts';
import type { DriverRun } from './drivers/driver.ts';
import { DRIVER_CODE } from './drivers/index.ts';
import { setOptions } from './options.ts';
import { requestRecorder } from './request-event.ts';
import { type SpinHistory, watchRunningCall } from './running-call.ts';
import { applySnapshots, awaitsRetransmission } from './socket.ts';
import { dropDeadline } from './stepping.ts';
import { traceOf, traceOfDeath } from './trace.ts';
import { type LiveTransfer, probe } from './transfer.ts';
import { callUnconnected } from './unconnected.ts';

/**
 * The machine's defaults must not decide whether a socket fills. A case that is about that gets `SEND_BUFFER`, and
 * any other the most that Linux gives every user, which holds the longest send of the catalogue.
 */
const BUFFERS = { libcurl: { send: 212_992, receive: 212_992 }, server: { send: 212_992, receive: 1 << 16 } };
/** libcurl sends without end once it has sent this much beyond a multiple of what it was given and was sent. */
const SLACK_BYTES = 1 << 18;
/** The number of an easy handle once its duplicate has taken its place. */
const ORIGINAL = 1;

/** What the transfers of one case share. */
interface Stage {
  testCase: Case;
  bridge: Bridge;
  curl: Curl;
  server: Server;
  version: string;
  requestEvent?: ReturnType<typeof requestRecorder>;
  /** Which allocation is to fail. */
  failing?: number;
  /** All so far, and those of them that run at once. */
  all: LiveTransfer[];
  running: LiveTransfer[];
  connections: Connection[];
}

function die({ bridge }: Stage, detail: string): Died {
  const died = new Died({ death: { kind: 'flood', detail } });
  bridge.connection.fail(died);
  return died;
}

function watchTraffic(stage: Stage, transfer: LiveTransfer, { socket, tcp }: Connection): void {
  let heard = 0;
  socket.on('data', (data: Buffer) => {
    stage.bridge.showLife();
    heard += data.length;
    if (heard <= 8 * (transfer.offered + tcp.bytesWritten) + SLACK_BYTES) return;
    die(stage, 'it sent to the server without end');
    tcp.destroy();
  });
}

let requests = 0;

/** Takes a new handle, or the earlier one in the way that the case asks for. Only a new or reset one gets all options. */
async function prepare(stage: Stage, easy: number): Promise<LiveTransfer> {
  const { bridge, curl, server, version, requestEvent } = stage;
  const testCase = caseOfTransfer(stage.testCase, stage.all.length);
  const { script, client } = testCase;
  const way = stage.all[easy] ? client.handle : undefined;
  const recorder = createRecorder({
    onProgress: bridge.showLife,
    onFlood(detail) {
      throw die(stage, detail);
    },
  });
  const transfer: LiveTransfer = {
    ...{ bridge, curl, version, testCase, easy, recorder, actions: actionsOf(client) },
    ...{ accepted: 0, offered: 0, isSendingInCallback: false, upload: { next: 0, given: 0 } },
    ...{
      outbox: { waiting: [] },
      pausesOfChunk: 0,
      paused: false,
      wantsPause: false,
      isPerforming: false,
      ended: false,
    },
    readsKnown: !client.tls,
    failing: stage.failing,
  };
  stage.all.push(transfer);
  stage.running[easy] = transfer;

  if (!way) curl.easyInit(easy);
  if (way === 'duplicated') curl.easyDuphandle(easy, ORIGINAL);
  if (way === 'reset') curl.easyReset(easy);
  if (!way || way === 'reset') setOptions(curl, easy, testCase, server.port);
  const path = `/${++requests}`;
  curl.setOptions(easy, { URL: `${schemeOf(testCase)}://127.0.0.1:${server.port}${path}` });
  await probe(transfer, 'before');
  server.book(path, {
    script,
    note: recorder.note,
    onRequest: (request, route) => requestEvent && recorder.note(requestEvent(request, route)),
    begin(playback, connection) {
      transfer.playback = playback;
      stage.connections.push(connection);
      watchTraffic(stage, transfer, connection);
      // The application may send as soon as it has the response.
      if (fillsSocket(script) && playback.next()?.do === 'stop-reading') playback.step();
    },
  });
  return transfer;
}

function listenerFor({ bridge, running }: Stage, driver: DriverRun, history: SpinHistory): Listener {
  return {
    onCallback(callback) {
      if (!('easy' in callback)) return driver.onMultiCallback?.(callback) ?? 0;
      const transfer = running[callback.easy];
      return transfer ? onEasyCallback(transfer, callback, running) : 0;
    },
    onSockets(sockets) {
      for (const transfer of running) applySnapshots(transfer, sockets);
    },
    onRequest() {
      for (const transfer of running) {
        transfer.sentAtRequest = transfer.playback?.bytesSent();
        watchRunningCall(transfer, history);
      }
    },
    onRefused(option, code) {
      // A back end that has no folder of certificates cannot be told to use none.
      if (option === OPTION.CAPATH) return;
      const name = Object.entries(OPTION).find(([, number]) => number === option)?.[0] ?? option;
      bridge.connection.fail(new Error(`setting CURLOPT_${name} failed with ${describeCode(code)}`));
    },
  };
}

async function play(stage: Stage, history: SpinHistory): Promise<Count> {
  const { testCase, bridge, curl, server, all, running } = stage;
  const { script, client } = testCase;
  const driver = DRIVER_CODE[driverInUse(testCase)](curl);
  bridge.connection.listen(listenerFor(stage, driver, history));
  bridge.excuseSilence(() => running.some(awaitsRetransmission));
  const balance = await balanceOf(bridge, curl);
  server.expect({ tls: client.tls, proxy: Boolean(client.proxy), cutRecords: script.cutRecords });
  curl.setSocketBuffers({ ...BUFFERS.libcurl, ...(fillsSocket(script) && { send: SEND_BUFFER }) }, BUFFERS.server);
  curl.acceptChunks(actionsOf(client).length === 0 && scriptsOf(script).every(({ steps }) => !steps?.length));
  if (client.verbose) curl.globalTrace();
  for (const line of client.headers ?? []) curl.slistAppend(line);
  driver.open?.();

  while (all.length < transferCount(client)) {
    const isFirstRound = all.length === 0;
    for (let easy = 0; easy < (client.parallel ?? 1); easy++) await prepare(stage, easy);
    // A handle that has been used may still have its connection.
    if (isFirstRound) for (const transfer of running) await callUnconnected(transfer, 'before');
    await driver.drive(running);
    for (const transfer of running) await probe(transfer, 'after');
    for (const transfer of running) await callUnconnected(transfer, 'after');
  }

  const handles = [...(client.handle === 'duplicated' ? [ORIGINAL] : []), ...running.map(({ easy }) => easy)];
  const cleanUp = () => Promise.all([...handles.map(curl.easyCleanup), driver.close?.()]);
  return countAround(curl, balance, client.headers !== undefined, cleanUp);
}

/** Gives the function that runs one case at a time on one library. It rejects when we could not run the case. */
export function caseRunner(server: Server, version: string): (bridge: Bridge, testCase: Case) => Promise<Trace> {
  const history: SpinHistory = { hasSpun: false };
  async function run(bridge: Bridge, testCase: Case, failing?: number): Promise<{ trace: Trace; hasFailed: boolean }> {
    const problem = conversationProblem(testCase);
    if (problem) throw new Error(`the case cannot run: ${problem}`);
    const requestEvent = scriptsOf(testCase.script).some((script) => showsRequest({ ...testCase, script }))
      ? requestRecorder(testCase.client, server.port)
      : undefined;
    const curl = curlOver(bridge.connection);
    const stage: Stage = {
      testCase,
      bridge,
      curl,
      server,
      version,
      requestEvent,
      failing,
      all: [],
      running: [],
      connections: [],
    };
    try {
      const { leaked, hasFailed } = await play(stage, history);
      return { trace: { ...(await traceOf(stage.all)), leaked }, hasFailed };
    } catch (error) {
      if (!(error instanceof Died)) throw error;
      await bridge.kill();
      return { trace: await traceOfDeath(stage.all, stage.running, error), hasFailed: false };
    } finally {
      for (const transfer of stage.all) dropDeadline(transfer);
      for (const { tcp } of stage.connections) tcp.destroy();
    }
  }
  return async (bridge, testCase) =>
    testCase.client.failAllocations
      ? failEachAllocation((failing) => run(bridge, testCase, failing))
      : (await run(bridge, testCase)).trace;
}

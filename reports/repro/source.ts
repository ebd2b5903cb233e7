// One C file for one case.

import { type Case, schemeOf, transferCount } from '../../model/case/case.ts';
import { actionsOf, does, fillsSocket, timesDue } from '../../model/case/conversation.ts';
import { wireOf } from '../../model/case/wire.ts';
import { obligationsOf } from '../../model/obligations/obligations.ts';
import { mayPongsFill } from '../../model/obligations/pongs.ts';
import { block, commentText, type Definitions, WIDTH, wrap } from './c-text.ts';
import { callbacksOf } from './callbacks.ts';
import { CHECK_WORDS } from './checks.ts';
import { frameTable } from './delivery.ts';
import { link } from './link.ts';
import { mainOf, stateOf } from './main.ts';
import { outgoingOf } from './outgoing.ts';
import { outputOf } from './output.ts';
import { type Brief, type Plan, planOf } from './plan.ts';
import { checksBlocking, sendsOf } from './sends.ts';
import { checksTime, drainsWhileStopped, serverOf, waitsOutPause } from './server.ts';
import { readCallbackBody } from './upload.ts';
import { wireChecksOf } from './wire-checks.ts';

function heading({ testCase: { id, about, client }, defect, checks }: Brief): string {
  const sentences = [
    defect ? `${defect.id}: ${defect.title}.` : about,
    `From the case ${id} of curl-ws-conformance.`,
    `It checks ${checks.map((check) => CHECK_WORDS[check]).join('; ')}.`,
  ];
  const lines = [
    ...wrap(commentText(sentences.join(' ')).split(' '), WIDTH - 4),
    ...(client.tls ? ['For wss: cc -DTLS repro.c -lcurl -lssl -lcrypto. Without TLS, a pass exits 125.'] : []),
    'cc repro.c -lcurl && ./a.out exits 1 if libcurl is wrong, 0 if not, 125 if it cannot run.',
  ];
  return `/* ${lines.join('\n   ')} */\n`;
}

/** The whole run's limit: twenty seconds, and more for a long wire, many writes or a small buffer. */
function hangSeconds({ testCase: { script, client }, transfers }: Plan): number {
  const { length, writeEnds } = wireOf(script);
  const chunks = length / Math.min(client.recvBuffer ?? 1024, 1024);
  return 20 + Math.floor(transfers * (chunks / 10_000 + writeEnds.length / 50));
}

/** Why no program can be written for this case, if none can. */
export function whyNoRepro(testCase: Case): string | undefined {
  const { script, client } = testCase;
  const sendsFromLoop = actionsOf(client).some((action) => action.do === 'send' && action.outside);
  const { pings } = obligationsOf(testCase);
  const actions = actionsOf(client);
  const pauses = actions.filter((action) => action.do === 'pause' && action.at !== 'upload');
  const named = pauses.flatMap(({ at }) => (typeof at === 'string' ? [] : at));
  const pausesTwice = [0, ...named].some((chunk) => pauses.reduce((sum, each) => sum + timesDue(each, chunk), 0) > 1);
  const reasons: [unknown, string][] = [
    [
      client.failAllocations,
      'The case runs once for each allocation that it fails, and a reproducer plays its script only once.',
    ],
    [script.others, 'A reproducer plays one script to all of its connections.'],
    [pausesTwice, 'A reproducer pauses once at a chunk.'],
    [does(client, 'pause-sending'), 'A reproducer does not set CURLPAUSE_SEND.'],
    [actions.some(({ at }) => at === 'read'), 'A reproducer does not call curl_ws_meta in the read callback.'],
    [actions.some(({ nullFor }) => nullFor), 'A reproducer passes no NULL.'],
    [transferCount(client) > 1 && sendsFromLoop, 'A reproducer sends from its loop only with one transfer.'],
    [
      fillsSocket(script) && sendsFromLoop && pings.length > 0,
      'A reproducer receives no ping while a send from its loop waits for room.',
    ],
    [fillsSocket(script) && mayPongsFill(pings), 'A reproducer cannot tell when pongs have filled the socket.'],
  ];
  return reasons.find(([applies]) => applies)?.[1];
}

/** A program that runs this case against the libcurl that it is linked to, and makes the checks of the brief. */
export function renderRepro(brief: Brief): string {
  const plan = planOf(brief);
  const { script, client } = plan.testCase;
  const output = outputOf(plan);
  const outgoing = outgoingOf(plan);
  const sends = sendsOf(plan, outgoing);
  const wireChecks = wireChecksOf(plan, outgoing);
  const table = frameTable(plan, output.wire);
  const parts = [
    output,
    outgoing,
    wireChecks,
    ...(plan.has('chunks') && !plan.isUnframed && !plan.mustRefuseUpgrade ? [table] : []),
  ];
  const setUp = [
    parts.map((part) => part.setUp),
    checksTime(plan) && `progress = shared(${plan.transfers} * sizeof(size_t));`,
    checksBlocking(plan) && 'in_send = shared(sizeof(size_t));',
    waitsOutPause(plan) && 'in_pause = shared(sizeof(size_t));',
  ];
  const scheme = schemeOf({ script, client: { ...client, tls: false } });
  const constants = {
    HANG_SECONDS: hangSeconds(plan),
    RECEIVE: drainsWhileStopped(plan) ? 'recv_after_drain' : 'recv',
    WAIT_FOR_ROOM: sends.waitForRoom,
    TRANSFERS: plan.transfers,
    // The headers of releases before 8.14.0 lack it.
    CURLWS_NOAUTOPONG: '2L /* CURLWS_NOAUTOPONG */',
    URL: `"${scheme}${client.tls ? '" SECURE "' : ''}://127.0.0.1:%d/"`,
  };
  const { variables, macros } = stateOf(plan, outgoing.longest);
  const own: Definitions = {
    EACH: '#define EACH for(which = 0; which < TRANSFERS; which++)',
    ...macros,
    ...Object.assign({}, ...parts.map((part) => part.definitions)),
    ...callbacksOf(plan, output.wire, sends),
    server: serverOf(plan, output, wireChecks),
    on_read: block(
      'static size_t on_read(char *data, size_t one, size_t room, void *user)',
      readCallbackBody(plan, outgoing, sends),
    ),
    main: mainOf(plan, sends, setUp),
  };
  return heading(brief) + link(own, variables, constants);
}

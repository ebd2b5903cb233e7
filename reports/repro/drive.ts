// The loop of each driver.
import { driverInUse } from '../../model/case/case.ts';
import { does, fillsSocket, stepsOf, uploads } from '../../model/case/conversation.ts';
import type { Driver } from '../../model/case/drivers.ts';
import { wireOf } from '../../model/case/wire.ts';
import { block, type Code, linesOf } from './c-text.ts';
import { momentsInC, resultOf, resumeUpload, UPLOAD_IS_DUE } from './callbacks.ts';
import { type Plan, receiverOf } from './plan.ts';
import type { Sends } from './sends.ts';
import { waitsOutPause, writesInPause } from './server.ts';

function multiLoop(plan: Plan, sends: Sends, turn: string): Code {
  const { script, client } = plan.testCase;
  const { pauseAt, outsideAt, pausesUpload } = momentsInC(plan);
  const result = resultOf(plan);
  const pauses = pauseAt || outsideAt;
  const unpause = client.parallel
    ? `if((${result} = unpause()))\n  curl_multi_remove_handle(multi, easy);`
    : 'result = unpause();';
  const afterTurn: Code = [
    // A socket that poll() calls full still takes some more, and only then does libcurl hold a part of a frame.
    uploads(client) &&
      fillsSocket(script) &&
      !plan.traits.eventLoop &&
      'for(int more = 0; running && more < 8; more++) running = perform(0);',
    plan.has('probes') && 'ask(easy, "between two calls");',
    outsideAt &&
      `if(wants_pause && !paused && running)\n  puts("pausing"), ${result} = curl_easy_pause(easy, CURLPAUSE_RECV), paused = 1;\nwants_pause = 0;`,
    block(
      'for(size_t accepted = chunks, chunks = handled; running && chunks < accepted; handled = ++chunks)',
      sends.inLoop,
    ),
    pausesUpload && block(`if(running && ${UPLOAD_IS_DUE})`, resumeUpload(result)),
    pauses && [
      writesInPause(plan) &&
        block('if(paused == 1)', [
          plan.traits.eventLoop && 'run_until_asleep();',
          waitsOutPause(plan) ? '*in_pause = 1, let_more_arrive(), *in_pause = 0;' : 'let_more_arrive();',
          plan.has('sleep') && 'check_sleep();',
        ]),
      block('if(running && paused && ++paused > 2)', unpause),
      client.parallel && 'may_sleep &= !paused;',
    ],
  ];
  const mostTurns =
    5000 + 10 * stepsOf(script).length + 10 * script.frames.length + Math.ceil(wireOf(script).length / 100);
  const spins = plan.has('sleep') && `CHECK(++turns < ${mostTurns}, "the event loop to sleep");`;
  if (client.parallel) {
    const body = [
      `running = ${turn}(may_sleep);`,
      spins,
      'collect_results();',
      pauses && 'may_sleep = 1;',
      block('EACH', afterTurn),
    ];
    return ['EACH curl_multi_add_handle(multi, easy);', block('for(int running = 1, may_sleep = 1; running;)', body)];
  }
  const loop = linesOf([afterTurn, spins]).length
    ? block('for(int running = 1; running && !result;)', [
        `running = ${turn}(${pauses ? '!paused' : 1});`,
        spins,
        afterTurn,
      ])
    : `while(${turn}(1));`;
  const read = 'result = curl_multi_info_read(multi, &(int){ 0 })->data.result;';
  return ['curl_multi_add_handle(multi, easy);', loop, pauses || pausesUpload ? block('if(!result)', read) : read];
}

function callLoop(plan: Plan, sends: Sends): Code {
  const loop = block(`while((result = ${receiverOf(plan)}()) == CURLE_AGAIN)`, 'wait_for(POLLIN);');
  const isNoted = plan.mustRefuseUpgrade && plan.has('result');
  return block('if(!result)', [isNoted && 'is_connected = 1;', sends.atOpen, loop]);
}

const PERFORM = 'result = curl_easy_perform(easy);';

const DRIVE: Record<Driver, (plan: Plan, sends: Sends) => Code> = {
  callback: ({ testCase }) =>
    does(testCase.client, 'pause')
      ? ['CURLcode code = curl_easy_perform(easy);', 'result = result ? result : code;']
      : PERFORM,
  multi: (plan, sends) => multiLoop(plan, sends, 'perform'),
  socket: (plan, sends) => multiLoop(plan, sends, 'socket_action'),
  recv: (plan, sends) => [PERFORM, callLoop(plan, sends)],
  easyrecv: (plan, sends) => [PERFORM, callLoop(plan, sends)],
  multirecv: (plan, sends) => [multiLoop(plan, sends, 'perform'), callLoop(plan, sends)],
};

export const driveOf = (plan: Plan, sends: Sends): Code => DRIVE[driverInUse(plan.testCase)](plan, sends);

// main(): the options of the case, and the loop of its driver.
import { DEFAULT_RECV_BUFFER, driverInUse, isRaw, traitsInUse } from '../../model/case.ts';
import { does, jams, stepsOf, uploads } from '../../model/conversation.ts';
import type { Driver } from '../../model/drivers.ts';
import { traitsOf } from '../../model/drivers.ts';
import { releaseNumbers } from '../../model/release.ts';
import { wireOf } from '../../model/wire.ts';
import { block, type Code, hexByte, linesOf, stringOf } from './c-text.ts';
import { habitsOf, resultOf, resumeUpload, UPLOAD_IS_DUE } from './callbacks.ts';
import { endChecks } from './delivery.ts';
import { type Plan, receiverOf } from './plan.ts';
import type { Sends } from './sends.ts';
import { knownKeyHeader, waitsOutPause, writesInPause } from './server.ts';

const set = (option: string, value: string): string => `curl_easy_setopt(easy, CURLOPT_${option}, ${value});`;

const headersOf = (plan: Plan): string[] => [...(plan.testCase.client.headers ?? []), ...knownKeyHeader(plan)];

function options(plan: Plan): Code {
  const { script, client } = plan.testCase;
  const { asks, pauseAt, pausesUpload } = habitsOf(plan);
  const callback = (name: string, code: string): Code => [
    set(`${name}FUNCTION`, code),
    client.parallel && set(`${name}DATA`, '(void *)(size_t)which'),
  ];
  const wsOptions = linesOf([isRaw(client) && 'CURLWS_RAW_MODE', client.noAutoPong && '2L /* CURLWS_NOAUTOPONG */']);
  const unpauses = plan.traits.racesServer && (pauseAt || pausesUpload);
  return [
    set('URL', 'url'),
    client.proxy
      ? [
          set('PROXY', 'strstr(url, "127")'),
          set('NOPROXY', '""'),
          client.proxy === 'tunnel' && set('HTTPPROXYTUNNEL', '1L'),
        ]
      : set('PROXY', '""'),
    headersOf(plan).length > 0 && set('HTTPHEADER', 'headers'),
    client.tls && [set('SSL_VERIFYPEER', '0L'), set('SSL_VERIFYHOST', '0L')],
    traitsOf(client.driver).connectOnly && script.response !== 'plain-http' && set('CONNECT_ONLY', '2L'),
    client.bufferSize !== undefined && set('BUFFERSIZE', `${client.bufferSize}L`),
    wsOptions.length > 0 &&
      set(
        'WS_OPTIONS',
        `(long)${wsOptions.length > 1 ? `(${wsOptions.join(' | ')})` : wsOptions}`.replace('(long)2L', '2L'),
      ),
    plan.traits.receives === 'callback' && callback('WRITE', 'on_write'),
    uploads(client) && [callback('READ', 'on_read'), set('UPLOAD', '1L')],
    asks('header') && plan.has('probes') && callback('HEADER', 'on_header'),
    (asks('progress') || unpauses) && [callback('XFERINFO', 'on_progress'), set('NOPROGRESS', '0L')],
    (jams(script) || writesInPause(plan)) && set('SOCKOPTFUNCTION', jams(script) ? 'shrink_buffer' : 'on_connect'),
  ];
}

function multiLoop(plan: Plan, turn: string): Code {
  const { script, client } = plan.testCase;
  const { pauseAt, outsideAt, pausesUpload } = habitsOf(plan);
  const result = resultOf(plan);
  const pauses = pauseAt || outsideAt;
  const unpause = client.parallel
    ? `if((${result} = unpause()))\n  curl_multi_remove_handle(multi, easy);`
    : 'result = unpause();';
  const afterTurn: Code = [
    // A socket that poll() calls full still takes some more, and only then does libcurl hold a part of a frame.
    uploads(client) &&
      jams(script) &&
      !plan.traits.eventLoop &&
      'for(int more = 0; running && more < 8; more++) running = perform(0);',
    plan.has('probes') && 'ask(easy, "between two calls");',
    outsideAt &&
      `if(wants_pause && !paused && running)\n  puts("pausing"), ${result} = curl_easy_pause(easy, CURLPAUSE_RECV), paused = 1;\nwants_pause = 0;`,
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
  const isNoted = plan.isRefused && plan.has('result');
  return block('if(!result)', [isNoted && 'is_connected = 1;', sends.atOpen, loop]);
}

const PERFORM = 'result = curl_easy_perform(easy);';

const DRIVE: Record<Driver, (plan: Plan, sends: Sends) => Code> = {
  callback: ({ testCase }) =>
    does(testCase.client, 'pause')
      ? ['CURLcode code = curl_easy_perform(easy);', 'result = result ? result : code;']
      : PERFORM,
  multi: (plan) => multiLoop(plan, 'perform'),
  socket: (plan) => multiLoop(plan, 'socket_action'),
  recv: (plan, sends) => [PERFORM, callLoop(plan, sends)],
  easyrecv: (plan, sends) => [PERFORM, callLoop(plan, sends)],
  multirecv: (plan, sends) => [multiLoop(plan, 'perform'), callLoop(plan, sends)],
};

function cannotRun({ needs, testCase }: Plan): Code {
  const leave = (why: string): string => `return puts(${stringOf(`CANNOT RUN: ${why}`)}), 125;`;
  const number = releaseNumbers(needs?.version ?? '')?.map((part) => hexByte(part).slice(2));
  return [
    needs && block(`if(curl_version_info(CURLVERSION_NOW)->version_num < 0x${number?.join('')})`, leave(needs.why)),
    block(`if(curl_easy_setopt(easy = curl_easy_init(), CURLOPT_WS_OPTIONS, 0L))`, leave('no WebSocket support')),
    testCase.client.tls && [
      '#ifdef TLS',
      block('if(!curl_version_info(CURLVERSION_NOW)->ssl_version)', leave('no TLS')),
      '#endif',
    ],
  ];
}

function nextHandle(way: NonNullable<Plan['testCase']['client']['handle']>, setUp: Code): Code {
  if (way === 'reset') return ['if(which)\n  curl_easy_reset(easy);', setUp];
  const duplicate = ['CURL *first = easy;', 'easy = curl_easy_duphandle(first);', 'curl_easy_cleanup(first);'];
  return [block('if(!which)', setUp), way === 'duplicated' && block('else', duplicate)];
}

/** The state of a transfer. With several, each name stands for that of the transfer `which`. */
function stateOf({ transfers, testCase: { client } }: Plan): Code {
  const state = {
    int: 'peer own_socket paused wants_pause failed step is_undefined is_connected in_message masks repeats',
    size_t: 'chunks last_pause resume_at done given read_from pongs_heard sends_heard',
  };
  const perTransfer = (type: string, name: string): Code =>
    transfers > 1
      ? [`#define ${name} ${name}_of[which]`, `static ${type}${name}_of[TRANSFERS];`]
      : `static ${type}${name};`;
  return [
    Object.entries(state).map(([type, names]) => names.split(' ').map((name) => perTransfer(`${type} `, name))),
    client.parallel ? perTransfer('CURL *', 'easy') : 'static CURL *easy;',
    'static CURLcode result;\nstatic CURLcode results[TRANSFERS];\nstatic int which;\nstatic long turns;',
    'static int peeking = 1;\nstatic char url[40];\nstatic volatile size_t *progress;\nstatic volatile size_t *in_send;\nstatic volatile size_t *in_pause;',
    `static char buffer[${client.recvBuffer ?? DEFAULT_RECV_BUFFER} + 1];`,
    '#define EACH for(which = 0; which < TRANSFERS; which++)',
  ];
}

export function mainOf(plan: Plan, sends: Sends, setUp: Code): Code {
  const { client } = plan.testCase;
  const result = resultOf(plan);
  const drive = DRIVE[driverInUse(plan.testCase)](plan, sends);
  const hasMulti = /\bmulti\b/.test(linesOf(drive).join());
  const { always, unlessFailed } = endChecks(plan, result);
  const probe = (when: string): Code => plan.has('probes') && `ask(easy, "${when} the transfer");`;
  const before = [probe('before'), sends.before];
  const after = [
    `printf("ends with %d: %s\\n", ${result}, curl_easy_strerror(${result}));`,
    always,
    habitsOf(plan).failAt ? block('if(!failed)', unlessFailed) : unlessFailed,
    // To remove a handle can deliver what a pause has kept.
    hasMulti && (client.handle || does(client, 'pause')) && 'curl_multi_remove_handle(multi, easy);',
    probe('after'),
    sends.after,
  ];
  const again = client.handle && [nextHandle(client.handle, options(plan)), 'result = CURLE_OK;', before, drive, after];
  const together = client.parallel && [
    block('EACH', ['if(which)\n  easy = curl_easy_init();', options(plan), before]),
    drive,
    block('EACH', [after, 'curl_easy_cleanup(easy);']),
  ];
  const headers = headersOf(plan).map((line, i) =>
    i ? `curl_slist_append(headers, ${stringOf(line)});` : `headers = curl_slist_append(NULL, ${stringOf(line)});`,
  );
  const main = block('int main(void)', [
    'setvbuf(stdout, NULL, _IOLBF, 0);',
    'puts(curl_version());',
    cannotRun(plan),
    setUp,
    'start_server();',
    headers,
    hasMulti && 'multi = curl_multi_init();',
    traitsInUse(plan.testCase).eventLoop && [
      'curl_multi_setopt(multi, CURLMOPT_SOCKETFUNCTION, on_socket);',
      'curl_multi_setopt(multi, CURLMOPT_TIMERFUNCTION, on_timer);',
    ],
    together || [again ? block('EACH', again) : [options(plan), before, drive, after], 'curl_easy_cleanup(easy);'],
    client.tls &&
      '#ifndef TLS\nif(!wrong)\n  return puts("CANNOT RUN: nothing is wrong without TLS, so build with -DTLS"), 125;\n#endif',
    'return wrong > 0;',
  ]);
  return [stateOf(plan), 'static struct curl_slist *headers;', main];
}

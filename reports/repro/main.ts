// main(): the handles, their options, and what comes before and after the transfer.

import { DEFAULT_RECV_BUFFER } from '../../model/case/case.ts';
import { does, fillsSocket } from '../../model/case/conversation.ts';
import { releaseNumbers } from '../../model/results/release.ts';
import { block, type Code, type Definitions, hexByte, linesOf, stringOf } from './c-text.ts';
import { momentsInC, resultOf } from './callbacks.ts';
import { endChecks } from './delivery.ts';
import { driveOf } from './drive.ts';
import type { Variable } from './link.ts';
import { applicationOptions, headerList } from './options.ts';
import type { Plan } from './plan.ts';
import type { Sends } from './sends.ts';
import { writesInPause } from './server.ts';

const set = (option: string, value: string): string => `curl_easy_setopt(easy, CURLOPT_${option}, ${value});`;

function options(plan: Plan): Code {
  const { script, client } = plan.testCase;
  return [
    set('URL', 'url'),
    client.proxy
      ? [
          client.proxy === 'environment'
            ? [
                'unsetenv("http_proxy"), unsetenv("all_proxy"), unsetenv("ALL_PROXY");',
                'setenv("ws_proxy", strstr(url, "127"), 1);',
              ]
            : set('PROXY', 'strstr(url, "127")'),
          set('NOPROXY', '""'),
          client.proxy !== 'plain' && set('HTTPPROXYTUNNEL', '1L'),
        ]
      : set('PROXY', '""'),
    client.tls && [set('SSL_VERIFYPEER', '0L'), set('SSL_VERIFYHOST', '0L')],
    applicationOptions(plan, set),
    (fillsSocket(script) || writesInPause(plan)) &&
      set('SOCKOPTFUNCTION', fillsSocket(script) ? 'shrink_buffer' : 'on_connect'),
  ];
}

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
export function stateOf(
  { transfers, testCase: { client } }: Plan,
  longestSend: number,
): { variables: Variable[]; macros: Definitions } {
  const declared = (type: string, names: string): Variable[] =>
    names.split(' ').map((name) => ({ type, name, declarator: name }));
  const easy = { type: 'CURL', name: 'easy', declarator: '*easy' };
  const ofTransfer = [
    ...declared(
      'int',
      'peer own_socket paused wants_pause failed step is_undefined is_connected in_message masks repeats',
    ),
    ...declared('size_t', 'chunks handled last_pause resume_at done given read_from pongs_heard sends_heard'),
    ...(client.parallel ? [easy] : []),
  ];
  const ofProgram = [
    ...(client.parallel ? [] : [easy]),
    ...declared('CURLcode', 'result'),
    ...declared('int', 'wrong listener child status which'),
    ...declared('long', 'turns'),
    ...['progress', 'in_send', 'in_pause'].map((name) => ({ type: 'volatile size_t', name, declarator: `*${name}` })),
    { type: 'CURLcode', name: 'results', declarator: `results[${transfers}]` },
    { type: 'int', name: 'peeking', declarator: 'peeking = 1' },
    { type: 'char', name: 'request', declarator: 'request[1 << 20]' },
    { type: 'char', name: 'filler', declarator: `filler[${longestSend}]` },
    { type: 'char', name: 'heard', declarator: `heard[${longestSend + 256}]` },
    { type: 'char', name: 'url', declarator: 'url[40]' },
    { type: 'char', name: 'buffer', declarator: `buffer[${client.recvBuffer ?? DEFAULT_RECV_BUFFER} + 1]` },
    { type: 'struct curl_slist', name: 'headers', declarator: '*headers' },
  ];
  if (transfers === 1) return { variables: [...ofTransfer, ...ofProgram], macros: {} };
  const arrays = ofTransfer.map(({ type, name, declarator }) => ({
    type,
    name: `${name}_of`,
    declarator: `${declarator}_of[${transfers}]`,
  }));
  const macros = Object.fromEntries(ofTransfer.map(({ name }) => [name, `#define ${name} ${name}_of[which]`]));
  return { variables: [...arrays, ...ofProgram], macros };
}

export function mainOf(plan: Plan, sends: Sends, setUp: Code): Code {
  const { client } = plan.testCase;
  const result = resultOf(plan);
  const drive = driveOf(plan, sends);
  const hasMulti = /\bmulti\b/.test(linesOf(drive).join());
  const { always, unlessFailed } = endChecks(plan, result);
  const probe = (when: string): Code => plan.has('probes') && `ask(easy, "${when} the transfer");`;
  const before = [probe('before'), sends.before];
  const after = [
    `printf("ends with %d: %s\\n", ${result}, curl_easy_strerror(${result}));`,
    always,
    momentsInC(plan).failAt ? block('if(!failed)', unlessFailed) : unlessFailed,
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
  const headers = headerList(plan);
  return block('int main(void)', [
    'setvbuf(stdout, NULL, _IOLBF, 0);',
    plan.has('leaks') && 'curl_global_init_mem(CURL_GLOBAL_ALL, on_malloc, on_free, on_realloc, on_strdup, on_calloc);',
    'puts(curl_version());',
    cannotRun(plan),
    setUp,
    'start_server();',
    headers,
    hasMulti && 'multi = curl_multi_init();',
    plan.traits.eventLoop && [
      'curl_multi_setopt(multi, CURLMOPT_SOCKETFUNCTION, on_socket);',
      'curl_multi_setopt(multi, CURLMOPT_TIMERFUNCTION, on_timer);',
    ],
    together || [again ? block('EACH', again) : [options(plan), before, drive, after], 'curl_easy_cleanup(easy);'],
    plan.has('leaks') && [
      hasMulti && 'curl_multi_cleanup(multi);',
      headers.length > 0 && 'curl_slist_free_all(headers);',
      'curl_global_cleanup();',
      'CHECK(blocks <= 0, "every block to be freed, got %ld left", blocks);',
    ],
    client.tls &&
      '#ifndef TLS\nif(!wrong)\n  return puts("CANNOT RUN: nothing is wrong without TLS, so build with -DTLS"), 125;\n#endif',
    'return wrong > 0;',
  ]);
}

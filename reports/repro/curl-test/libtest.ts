// The file tests/libtest/libN.c: the application of a reproducer, in C89 and with the macros of curl's tests.

import { DEFAULT_RECV_BUFFER } from '../../../model/case/case.ts';
import { FILLER_BYTE } from '../bytes.ts';
import { block, type Code, commentText, type Definitions, linesOf, wrap } from '../c-text.ts';
import { momentsInC, pauseIsDue, UPLOAD_IS_DUE } from '../callbacks.ts';
import { endChecks } from '../delivery.ts';
import { neededBy, respell, TOKEN } from '../link.ts';
import { applicationOptions, headerList } from '../options.ts';
import { type Sends, sendsOf } from '../sends.ts';
import { readCallbackBody } from '../upload.ts';
import { inCurlStyle } from './layout.ts';
import { WRITE_DELAY_MS } from './sws.ts';
import type { TestPlan } from './test-plan.ts';

export const LIBTEST_FILE = 'libtest.c';

const mentions = (code: Code, name: string): boolean => linesOf(code).join('\n').match(TOKEN)?.includes(name) === true;

/** curl's compilers warn of a parameter or a variable that is not used. */
function functionOf(head: string, parameters: string[], body: Code, variables: Record<string, string> = {}): string {
  const declared = Object.entries(variables).flatMap(([name, text]) => (mentions(body, name) ? text : []));
  const unused = parameters.map((each) => each.replace(/.*\W/, '')).filter((name) => !mentions(body, name));
  return block(`static ${head}(${parameters.join(', ')})`, [declared, unused.map((name) => `(void)${name};`), body]);
}

function atChunk(plan: TestPlan, sends: Sends): Code {
  const { pauseAt, outsideAt, failAt } = momentsInC(plan);
  const hidesPings = !plan.isUnframed && plan.frames.some(({ answered }) => answered);
  return [
    hidesPings && [
      '/* libcurl answers a ping, and need not deliver it */',
      `if(meta && (meta->flags & CURLWS_PING))\n  return${plan.traits.receives === 'call' ? '' : ' size'};`,
    ],
    pauseAt &&
      block(`if(${pauseIsDue(pauseAt)})`, [
        'last_pause = chunks + 1;',
        'paused = TRUE;',
        'return CURL_WRITEFUNC_PAUSE;',
      ]),
    plan.has('chunks') && (plan.isUnframed ? 'print_bytes(meta, data, size);' : 'print_chunk(meta, data, size);'),
    plan.has('probes') && plan.traits.receives === 'call' && 'ask(easy, "between two calls");',
    outsideAt && `wants_pause = wants_pause || ${outsideAt};`,
    failAt && block(`if(${failAt})`, ['failed = TRUE;', 'return size ? size - 1 : 1;']),
    sends.atChunk,
    'chunks++;',
  ];
}

function unpausing(plan: TestPlan): Code {
  const { pauseAt, outsideAt, pausesUpload } = momentsInC(plan);
  const unpause = 'code = curl_easy_pause(easy, CURLPAUSE_CONT);';
  return [
    (pauseAt || outsideAt) && block('if(paused)', ['paused = FALSE;', unpause]),
    pausesUpload && block(`if(${UPLOAD_IS_DUE})`, ['resume_at = 0;', unpause]),
  ];
}

function callbacksOf(plan: TestPlan, sends: Sends): Definitions {
  const { asks, unpausesInProgress } = momentsInC(plan);
  const buffer = (size: string): string[] => ['char *data', 'size_t one', `size_t ${size}`, 'void *user'];
  const counts = ['dltotal', 'dlnow', 'ultotal', 'ulnow'].map((name) => `curl_off_t ${name}`);
  const meta = 'const struct curl_ws_frame *meta';
  return {
    on_chunk: functionOf('void on_chunk', [meta, 'const char *data', 'size_t size'], atChunk(plan, sends)),
    on_write: functionOf('size_t on_write', buffer('size'), [atChunk(plan, sends), 'return size;'], {
      meta: `${meta} = curl_ws_meta(easy);`,
    }),
    on_read: functionOf('size_t on_read', buffer('room'), readCallbackBody(plan, plan.outgoing, sends)),
    on_header: functionOf('size_t on_header', buffer('size'), ['ask(easy, "in the header callback");', 'return size;']),
    on_progress: functionOf(
      'int on_progress',
      ['void *user', ...counts],
      [
        asks('progress') && plan.has('probes') && 'ask(easy, "in the progress callback");',
        unpausesInProgress && unpausing(plan),
        'return 0;',
      ],
    ),
  };
}

function multiLoop(plan: TestPlan, sends: Sends): Code {
  const { pauseAt, outsideAt, pausesUpload } = momentsInC(plan);
  const pauses = pauseAt || outsideAt;
  const inLoop = linesOf(sends.inLoop).map((line) => respell(line, { chunks: 'handled' }));
  const turn = plan.traits.eventLoop
    ? `socket_action(multi, ${pauses ? '!paused' : 'TRUE'}, &running);`
    : [`multi_poll(multi, NULL, 0, ${pauses ? 'paused ? 0 : ' : ''}1000, &ready);`, 'multi_perform(multi, &running);'];
  return [
    'multi_init(multi);',
    plan.traits.eventLoop && [
      'multi_setopt(multi, CURLMOPT_SOCKETFUNCTION, on_socket);',
      'multi_setopt(multi, CURLMOPT_TIMERFUNCTION, on_timer);',
    ],
    'multi_add_handle(multi, easy);',
    'start_test_timing();',
    block('while(running && !code)', [
      turn,
      'abort_on_test_timeout();',
      plan.has('probes') && 'ask(easy, "between two calls");',
      inLoop.length > 0 && block('while(running && handled < chunks)', [inLoop, 'handled++;']),
      (pauses || pausesUpload) && 'if(!running)\n  break;',
      outsideAt && [
        block('if(wants_pause && !paused)', ['code = curl_easy_pause(easy, CURLPAUSE_RECV);', 'paused = TRUE;']),
        'wants_pause = FALSE;',
      ],
      pauses && [
        '/* libcurl gets one turn in the pause, with more to read */',
        'paused_turns = paused ? paused_turns + 1 : 0;',
        block('if(paused_turns % 2)', [`curlx_wait_ms(${WRITE_DELAY_MS});`, 'continue;']),
      ],
      unpausing(plan),
    ]),
    'if(!code)\n  code = curl_multi_info_read(multi, &ready)->data.result;',
  ];
}

function transfer(plan: TestPlan, sends: Sends): Code {
  const perform = momentsInC(plan).unpausesInProgress
    ? ['result = curl_easy_perform(easy);', 'code = code ? code : result;']
    : 'code = curl_easy_perform(easy);';
  return [
    plan.traits.hasMulti ? multiLoop(plan, sends) : perform,
    plan.traits.receives === 'call' &&
      block('if(!code)', [
        plan.mustRefuseUpgrade && plan.has('result') && 'is_connected = TRUE;',
        sends.atOpen,
        `code = ${plan.traits.raw === 'always' ? 'receive_raw' : 'receive_frames'}();`,
      ]),
  ];
}

function testFunction(plan: TestPlan, sends: Sends, number: number): string {
  const set = (option: string, value: string): string => `easy_setopt(easy, CURLOPT_${option}, ${value});`;
  const { always, unlessFailed } = endChecks(
    { ...plan, has: (check) => check === 'result' && plan.has(check) },
    'code',
  );
  const probe = (when: string): Code => plan.has('probes') && `ask(easy, "${when} the transfer");`;
  const work = [
    'global_init(CURL_GLOBAL_ALL);',
    'easy_init(easy);',
    plan.outgoing.hasFiller && 'fill();',
    headerList(plan),
    set('URL', 'URL'),
    plan.firstCut === undefined && [set('DEBUGFUNCTION', 'wait_for_reply'), set('VERBOSE', '1L')],
    applicationOptions(plan, set),
    probe('before'),
    transfer(plan, sends),
    probe('after'),
    plan.has('chunks') && 'curl_mprintf("end\\n");',
    'curl_mfprintf(stderr, "the transfer ended with %d\\n", (int)code);',
    always,
    momentsInC(plan).failAt ? block('if(!failed)', unlessFailed) : unlessFailed,
    'result = wrong ? TEST_ERR_FAILURE : CURLE_OK;',
  ];
  const cleanUp = [
    'test_cleanup:',
    mentions(work, 'multi') && ['curl_multi_remove_handle(multi, easy);', 'curl_multi_cleanup(multi);'],
    'curl_easy_cleanup(easy);',
    mentions(work, 'headers') && 'curl_slist_free_all(headers);',
    'curl_global_cleanup();',
    'return result;',
  ];
  return functionOf(`CURLcode test_lib${number}`, ['const char *URL'], [work, cleanUp], {
    result: 'CURLcode result = CURLE_OK;',
    headers: 'struct curl_slist *headers = NULL;',
    multi: 'CURLM *multi = NULL;',
    running: 'int running = 1;',
    ready: 'int ready;',
    paused_turns: 'int paused_turns = 0;',
    handled: 'size_t handled = 0;',
  }).replace('  test_cleanup:', '\ntest_cleanup:');
}

/** `licence` is the comment that each file of the tree begins with. */
export function renderLibtest(plan: TestPlan, title: string, number: number, licence: string): string {
  const sends = sendsOf(plan, plan.outgoing);
  const variables = (type: string, names: string): [string, string][] =>
    names.split(' ').map((name) => [name, `static ${type}${name};`]);
  const own: Definitions = {
    ...Object.fromEntries([
      ...variables('CURL *', 'easy'),
      ...variables('CURLcode ', 'code'),
      ...variables('bool ', 'wrong paused wants_pause failed is_connected'),
      ...variables('int ', 'step'),
      ...variables('size_t ', 'chunks last_pause resume_at given sent'),
    ]),
    filler: `static char filler[${plan.outgoing.longest}];`,
    ...callbacksOf(plan, sends),
    test: testFunction(plan, sends, number),
  };
  const constants = {
    BYTES: 'STRCONST',
    CHECK: 'check',
    BUFFER_SIZE: plan.testCase.client.recvBuffer ?? DEFAULT_RECV_BUFFER,
    FILLER_BYTE,
  };
  const { texts, names } = neededBy('test', own, [LIBTEST_FILE], constants);
  // curl compiles all of its tests as one file.
  const prefixed = Object.fromEntries(names.map((name) => [name, `t${number}_${name}`]));
  const [globals, functions] = [
    texts.filter((text) => !text.includes('\n')),
    texts.filter((text) => text.includes('\n')),
  ];
  const about = `/* ${wrap(commentText(title).split(' '), 72).join('\n   ')} */`;
  const code = inCurlStyle(respell([globals.join('\n'), ...functions].join('\n\n'), prefixed));
  return `${licence}\n#include "first.h"\n\n${about}\n\n${code}\n`;
}

// What the application does with a chunk, and in its other callbacks.

import type { Action } from '../../model/case/case.ts';
import { actionsOf, floods, uploads } from '../../model/case/conversation.ts';
import { MAX_WRITE_SIZE } from '../../model/trace/trace.ts';
import { block, type Code, type Definitions, linesOf } from './c-text.ts';
import { chunkChecks, type WireInC } from './delivery.ts';
import type { Plan } from './plan.ts';
import type { Sends } from './sends.ts';
import { checksTime } from './server.ts';

/** Whether one of these actions is due at this chunk, as C. */
function atChunks(actions: Action[]): string | undefined {
  if (actions.some(({ at }) => at === 'every')) return '1';
  const chunks = actions.flatMap(({ at }) => (typeof at === 'string' ? [] : at));
  const tests = chunks.map((chunk) => `chunks == ${chunk}`).join(' || ');
  return chunks.length > 1 ? `(${tests})` : tests || undefined;
}

export function momentsInC({ testCase: { client }, traits }: Plan) {
  const actions = actionsOf(client);
  const pauses = actions.filter((action) => action.do === 'pause');
  const [inside, outside] = [false, true].map((kind) =>
    atChunks(pauses.filter((each) => Boolean(each.outside) === kind)),
  );
  const asks = (where: string): boolean => actions.some((action) => action.do === 'ask' && action.at === where);
  const pausesUpload = uploads(client) && pauses.length > 0;
  return {
    pauseAt: inside,
    outsideAt: outside,
    failAt: atChunks(actions.filter((action) => action.do === 'fail')),
    pausesUpload,
    /** Under curl_easy_perform the application has no loop to unpause from. */
    unpausesInProgress: traits.racesServer && (inside !== undefined || pausesUpload),
    asks,
  };
}

export const resultOf = ({ testCase }: Plan): string => (testCase.client.parallel ? 'results[which]' : 'result');

/** The chunk that comes again after a pause is not paused twice. */
export const pauseIsDue = (pauseAt: string): string =>
  `${pauseAt === '1' ? '' : `${pauseAt} && `}last_pause != chunks + 1`;

export const UPLOAD_IS_DUE = 'resume_at && chunks >= resume_at';

export const resumeUpload = (result: string): string =>
  `resume_at = 0, ${result} = curl_easy_pause(easy, CURLPAUSE_CONT);`;

function chunkBody(plan: Plan, wire: WireInC, sends: Sends, countsChunks: boolean): Code {
  const { script } = plan.testCase;
  const { pauseAt, outsideAt, failAt, asks } = momentsInC(plan);
  const { check, accept } = chunkChecks(plan, wire);
  const byCall = plan.traits.receives === 'call';
  const hasSends = linesOf(sends.atChunk).length > 0;
  const keepsRecord = plan.has('calls') && hasSends && !byCall && !plan.isUnframed;
  const most = byCall
    ? `${plan.peeks ? 'peeking ? !size : ' : ''}size < sizeof(buffer) && !buffer[sizeof(buffer) - 1]`
    : `size <= ${MAX_WRITE_SIZE}`;
  const siblings = `for(int other = 0; other < TRANSFERS; other++)\n  if(other != which)\n    ask(easy_of[other], "in another handle's callback");`;
  return [
    floods(script) && `if(meta && meta->flags & CURLWS_PING)\n  return${byCall ? '' : ' size'};`,
    plan.has('chunks') ? 'print_chunk(meta, data, size);' : 'print_bytes("chunk", data, size);',
    plan.has('calls') && [
      `CHECK(${most}, "at most ${byCall ? 'buflen bytes' : 'CURL_MAX_WRITE_SIZE'}");`,
      (pauseAt || outsideAt) && 'CHECK(!paused, "no chunk while the transfer is paused");',
      failAt && 'CHECK(!failed, "no chunk after the callback has failed");',
    ],
    check,
    plan.has('probes') && [asks('sibling') && siblings, byCall && 'ask(easy, "between two calls");'],
    pauseAt &&
      `if(${pauseIsDue(pauseAt)})\n  return puts("pausing"), paused = 1, last_pause = chunks + 1, CURL_WRITEFUNC_PAUSE;`,
    accept,
    checksTime(plan) &&
      `progress[which] = wrong ? (size_t)-1 : ${plan.isUnframed ? 'done' : '(size_t)(due - frames)'};`,
    outsideAt && `wants_pause |= ${outsideAt};`,
    failAt && `if(${failAt})\n  return puts("failing"), failed = 1, chunks++, size ? size - 1 : 1;`,
    plan.peeks && (hasSends || countsChunks) && 'if(peeking)\n  return;',
    keepsRecord && 'struct curl_ws_frame first = meta ? *meta : (struct curl_ws_frame){ 0 };',
    sends.atChunk,
    keepsRecord &&
      'CHECK(!meta || (curl_ws_meta(easy) && !memcmp(&first, meta, sizeof(first))), "the same record after a send");',
    countsChunks && 'chunks++;',
  ];
}

export function callbacksOf(plan: Plan, wire: WireInC, sends: Sends): Definitions {
  const { script, client } = plan.testCase;
  const { pauseAt, pausesUpload, unpausesInProgress: unpauses, asks } = momentsInC(plan);
  const enter = client.parallel && 'which = (int)(size_t)user;';
  const isRead = /\bchunks\b/.test(linesOf(chunkBody(plan, wire, sends, false)).join());
  const body = chunkBody(
    plan,
    wire,
    sends,
    isRead ||
      pausesUpload ||
      linesOf(sends.inLoop).length > 0 ||
      (plan.mustRefuseUpgrade && !script.response && plan.has('result')),
  );
  const usesMeta = /\bmeta\b/.test(linesOf(body).join());
  return {
    on_chunk: block('static void on_chunk(const struct curl_ws_frame *meta, const char *data, size_t size)', body),
    on_write: block('static size_t on_write(char *data, size_t one, size_t size, void *user)', [
      enter,
      usesMeta && 'const struct curl_ws_frame *meta = curl_ws_meta(easy);',
      body,
      'return size;',
    ]),
    on_header: block('static size_t on_header(char *data, size_t one, size_t size, void *user)', [
      enter,
      'ask(easy, "in the header callback");',
      'return size;',
    ]),
    on_progress: block('static int on_progress(void *user, curl_off_t a, curl_off_t b, curl_off_t c, curl_off_t d)', [
      enter,
      asks('progress') && plan.has('probes') && 'ask(easy, "in the progress callback");',
      unpauses && pauseAt && 'while(!result && paused) result = unpause();',
      unpauses && pausesUpload && block(`if(${UPLOAD_IS_DUE})`, resumeUpload('result')),
      unpauses ? 'return result;' : 'return 0;',
    ]),
  };
}

// What the trace keeps of a library that crashes, hangs or sends without end.
import { describe, expect, it } from 'vitest';
import { run } from '../../api/run.ts';
import { judge } from '../../judge/judge.ts';
import { text } from '../../suites/frames.ts';
import { compileLibrary } from '../../testing/compile.ts';
import { lacks } from '../../testing/needs.ts';
import { releasePrefix } from '../../testing/releases.ts';

const sending = (driver) => ({
  id: 'own/send',
  about: '',
  script: { frames: [text('one'), text('two')], cuts: [5] },
  client: { driver, actions: [{ do: 'send', at: [1], payload: { text: 'mine' } }] },
});

/** A real 8.23.0 whose curl_ws_send runs this statement, in which SEND is the real call. */
async function resultWith(statement, driver) {
  const source = `#define _GNU_SOURCE
    #include <curl/curl.h>
    #include <dlfcn.h>
    #include <stdlib.h>
    #include <unistd.h>
    #define SEND ((typeof(curl_ws_send) *)dlsym(RTLD_NEXT, "curl_ws_send"))(easy, bytes, size, sent, total, flags)
    CURLcode curl_ws_send(CURL *easy, const void *bytes, size_t size, size_t *sent, curl_off_t total, unsigned flags) {
      ${statement};
    }`;
  const library = await compileLibrary(source, { prefix: await releasePrefix('8.23.0'), flags: ['-ldl'] });
  return (await run({ targets: [library], cases: [sending(driver)] })).libraries[0].results[0];
}

describe.skipIf(lacks('cc')).concurrent.each(['callback', 'recv'])('under the %s driver', (driver) => {
  it.each([
    ['crash', 'abort()'],
    ['hang', 'for (;;) pause()'],
  ])('a %s keeps the chunks before it, and names the call', async (kind, statement) => {
    const { verdict, violations, trace } = await resultWith(statement, driver);
    const { events } = trace.transfers[0];
    expect([verdict, trace.death.kind, violations.length]).toEqual(['fail', kind, 1]);
    expect(events.filter(({ is }) => is === 'chunk').map(({ head }) => head)).toEqual(['6f6e65', '74776f']);
    expect(events.at(-1)).toEqual({ is: 'no-return', call: 'curl_ws_send', action: 0 });
  });

  it('a send without end is a flood, with a short trace', async () => {
    const { verdict, trace } = await resultWith('for (;;) SEND', driver);
    expect([verdict, trace.death]).toEqual(['fail', { kind: 'flood', detail: 'it sent to the server without end' }]);
    expect(trace.transfers[0].events.length).toBeLessThanOrEqual(200);
  });
});

describe('a known hang excuses only a hang at its own place', () => {
  const death = { kind: 'hang', detail: '' };
  const verdictOf = (testCase, version, events) =>
    judge(testCase, { transfers: [{ events, sent: [] }], death }, version).verdict;

  it('in a send', () => {
    const actions = [{ do: 'send', at: 'open', payload: { text: 'four' }, fragsize: 3 }];
    const testCase = { id: 'own/long', about: '', script: { frames: [] }, client: { driver: 'recv', actions } };
    const filled = { is: 'heard', opcode: 1, fin: true, mask: 0, lengthBits: 7, length: 3, hex: '666f75' };
    const stuck = { is: 'no-return', call: 'curl_ws_send', action: 0 };
    expect(verdictOf(testCase, '8.12.1', [filled, stuck])).toBe('known');
    expect(verdictOf(testCase, '8.12.1', [stuck])).toBe('fail');
    expect(verdictOf(testCase, '8.12.1', [filled, { is: 'no-return', call: 'curl_easy_perform' }])).toBe('fail');
  });

  it('after TLS has refused the repeat of a send', () => {
    const actions = [{ do: 'send', at: 'open', type: 'binary', payload: { size: 1_000_001 } }];
    const testCase = {
      id: 'own/tls',
      about: '',
      script: { frames: [] },
      client: { driver: 'recv', tls: true, actions },
    };
    const events = (code) => [
      { is: 'push-back', action: 0 },
      { is: 'send', code, action: 0 },
    ];
    expect(verdictOf(testCase, '8.10.0', events(55))).toBe('known');
    expect(verdictOf(testCase, '8.10.0', events(0))).toBe('fail');
    expect(verdictOf(testCase, '8.12.0', events(55))).toBe('fail');
  });
});

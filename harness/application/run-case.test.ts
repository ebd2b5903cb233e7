import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { run } from '../../api/run.ts';
import { driversThat } from '../../model/case/drivers.ts';
import { binary, ping, text } from '../../suites/frames.ts';
import { compileLibrary } from '../../testing/compile.ts';
import { lacks } from '../../testing/needs.ts';
import { releasePrefix } from '../../testing/releases.ts';

async function runOn(version, script, client) {
  const { libraries } = await run({ targets: [version], cases: [{ id: 't/t', about: '', script, client }] });
  const [transfer] = libraries[0].results[0].trace.transfers;
  return { library: libraries[0], ...transfer, chunks: transfer.events.filter(({ is }) => is === 'chunk') };
}

// curl_easy_recv gives raw bytes, and libcurl then answers no ping.
describe.each(
  driversThat(({ raw }) => raw !== 'always').flatMap((driver) => [
    [driver, false],
    [driver, true],
  ]),
)('the %s driver, with TLS %s', (driver, tls) => {
  it('makes every cut real', async () => {
    // Parts of 1, 2, 3 … bytes, so that no two fold into one event.
    const sizes = Array.from({ length: 40 }, (_, i) => i + 1);
    const cuts = sizes.map((n) => 4 + (n * (n + 1)) / 2);
    const { chunks } = await runOn('8.23.0', { frames: [binary(820)], cuts }, { driver, tls });
    expect(chunks.map(({ size }) => size)).toEqual(sizes);
  });

  const kinds = (events) =>
    events.flatMap(({ is, until }) =>
      ['write', 'heard', 'wait', 'stop-reading', 'read-again'].includes(is) ? [until ?? is] : [],
    );

  it('waits for the pong, or until libcurl has nothing left to do', async () => {
    const script = { frames: [ping('a'), text('b'), text('c')], steps: [3, 6].map((at) => ({ at, do: 'wait' })) };
    const { events } = await runOn('8.20.0', script, { driver, tls });
    expect(kinds(events)).toEqual(['write', 'heard', 'frame', 'write', 'idle', 'write']);
  });

  it('hears nothing while it does not read', async () => {
    const steps = [
      { at: 0, do: 'stop-reading' },
      { at: 6, do: 'read-again' },
    ];
    const { events } = await runOn(
      '8.20.0',
      { frames: [ping('a'), text('b'), text('c')], cuts: [3], steps },
      { driver, tls },
    );
    expect(kinds(events)).toEqual(['stop-reading', 'write', 'write', 'read-again', 'heard', 'write']);
  });

  it('resets only once libcurl is idle', async () => {
    const { events } = await runOn('8.20.0', { frames: [ping('a'), text('b')], end: 'reset' }, { driver, tls });
    expect(events.filter(({ is }) => ['chunk', 'heard', 'shut'].includes(is))).toMatchObject([
      { is: 'chunk' },
      { is: 'heard' },
      { is: 'shut', idle: true },
    ]);
  });

  it('reads 64-bit fields exactly, and sees the pong', async () => {
    const frames = [ping('hi'), text('a'), binary(2, { declared: '9223372036854775807' })];
    const { chunks, sent } = await runOn('8.23.0', { frames }, { driver, tls });
    expect(chunks.at(-1).record).toEqual({ age: 0, flags: 2, offset: 0, bytesleft: '9223372036854775805', len: 2 });
    expect(sent).toEqual([{ type: 'pong', hex: '6869' }]);
  });
});

it.each([false, true])('tells how far libcurl had read, unless TLS (%s) hides that', async (tls) => {
  const { chunks, readsKnown } = await runOn(
    '8.23.0',
    { frames: [binary(1500)] },
    { driver: 'multi', bufferSize: 1024, tls },
  );
  expect([readsKnown, ...chunks.map(({ read }) => read)]).toEqual(
    tls ? [undefined, undefined, undefined] : [true, 1024, undefined],
  );
});

it.each(['callback', 'multi'])('unpauses under the %s driver, and gets the chunk again', async (driver) => {
  const { events } = await runOn('8.23.0', { frames: [text('a')] }, { driver, pauseAt: [0] });
  const seen = events.flatMap(({ is, answer }) => (['chunk', 'resume', 'end'].includes(is) ? [answer ?? is] : []));
  expect(seen).toEqual(['pause', 'resume', 'chunk', 'end']);
});

it("names what was loaded, and binds it to its own OpenSSL rather than Node's", async () => {
  const prefix = await releasePrefix('8.12.1');
  const { library } = await runOn('8.12.1', { frames: [] }, { driver: 'callback' });
  expect(library).toMatchObject({ version: '8.12.1', protocols: ['ws', 'wss'] });
  expect(library.path).toContain(`${prefix}/lib/libcurl.so.4`);
  expect(library.sha256).toBe(createHash('sha256').update(readFileSync(library.path)).digest('hex'));
  expect(library.dependencies).toContain(`${prefix}/lib/libssl.so.3`);
  const header = readFileSync(`${prefix}/include/openssl/opensslv.h`, 'utf8');
  expect(library.tls).toBe(`OpenSSL/${/OPENSSL_VERSION_STR "(.*)"/.exec(header)[1]}`);
});

it.skipIf(lacks('cc'))("gives the loader's reason when a library cannot be loaded", async () => {
  const library = await compileLibrary('void nowhere(void); void call(void) { nowhere(); }');
  await expect(run({ targets: [library] })).rejects.toThrow(/undefined symbol: nowhere/);
});

it('drives a transfer no further once its unpause has failed, while others go on', async () => {
  const script = { frames: [text('a'), text('b'), text('c'), text('d')], cuts: [6] };
  const client = { driver: 'multi', parallel: 3, pauseAt: [0], failAt: 1 };
  const { transfers } = (await runOn('8.23.0', script, client)).library.results[0].trace;
  const lastWords = transfers.map(({ events }) => events.findLast(({ is }) => is === 'chunk' || is === 'end'));
  expect(lastWords).toMatchObject(Array(3).fill({ is: 'end', code: 23 }));
});

it.each(['multi', 'socket'])(
  'lets the server read while a callback of the %s driver sends megabytes',
  async (driver) => {
    const frames = Array.from({ length: 400 }, () => text('a'));
    const actions = Array(16).fill({ do: 'send', at: 'every', type: 'binary', payload: { size: 1024 } });
    const { events } = await runOn('8.23.0', { frames }, { driver, actions });
    expect(events.filter(({ is, length }) => is === 'heard' && length === 1024)).toHaveLength(6400);
  },
);

it.skipIf(lacks('cc'))('takes an overflow of the stack for a crash, and goes on', async () => {
  const source = `int deeper(volatile char *above) { volatile char here[512]; here[0] = *above; return deeper(here) + here[0]; }
    int curl_multi_socket_action(void) { return deeper(""); }`;
  const library = await compileLibrary(source, { prefix: await releasePrefix('8.23.0') });
  const { libraries } = await run({ targets: [library], only: ['single/text/socket', 'single/binary/recv'] });
  expect(libraries[0].results.map(({ trace }) => trace.death?.detail)).toEqual([
    'the process died of SIGSEGV',
    undefined,
  ]);
});

it.skipIf(lacks('cc'))("tells libcurl to read no CA store of the system's", async () => {
  const source = `#define _GNU_SOURCE
    #include <dlfcn.h>
    #define REAL(name) ((int (*)(void *, ...))dlsym(RTLD_NEXT, name))
    enum { CAINFO = 10065, CAPATH = 10097 };
    static int unset;
    int curl_easy_setopt(void *easy, int option, void *value) {
      unset += (option == CAINFO || option == CAPATH) && !value;
      return REAL("curl_easy_setopt")(easy, option, value);
    }
    int curl_easy_perform(void *easy) { return unset == 2 ? REAL("curl_easy_perform")(easy) : 77; }`;
  const library = await compileLibrary(source, { prefix: await releasePrefix('8.23.0'), flags: ['-ldl'] });
  const { libraries } = await run({ targets: [library], only: ['single/text/callback+tls'] });
  expect(libraries[0].results.map(({ verdict }) => verdict)).toEqual(['pass']);
});

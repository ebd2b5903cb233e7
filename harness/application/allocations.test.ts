import { describe, expect, it } from 'vitest';
import { run } from '../../api/run.ts';
import { compileLibrary } from '../../testing/compile.ts';
import { lacks } from '../../testing/needs.ts';
import { releasePrefix } from '../../testing/releases.ts';

const PLAIN = ['single/text/callback', 'single/text/multi', 'single/text/recv'];
const FAILING = ['allocations/pause/multi+pause-0'];

const resultsOn = async (target, only) => (await run({ targets: [target], only, jobs: 1 })).libraries[0].results;

/** libcurl, with a statement added to some of its functions. They may use the application's `take` and `give`. */
async function altered({ init = '', easyCleanup = '', globalCleanup = '' }) {
  const source = `#define _GNU_SOURCE
    #include <dlfcn.h>
    #include <stdlib.h>
    #include <string.h>
    #define REAL(name) ((int (*)())dlsym(RTLD_NEXT, name))
    static void *(*take)(size_t), (*give)(void *), *kept;
    int curl_global_init_mem(long flags, void *m, void *f, void *r, void *s, void *c) {
      take = m, give = f;
      ${init}
      return REAL("curl_global_init_mem")(flags, m, f, r, s, c);
    }
    void curl_easy_cleanup(void *easy) { REAL("curl_easy_cleanup")(easy); ${easyCleanup} }
    void curl_global_cleanup(void) { ${globalCleanup} REAL("curl_global_cleanup")(); }`;
  return compileLibrary(source, { prefix: await releasePrefix('8.23.0'), flags: ['-std=gnu11', '-ldl'] });
}

it('fails each allocation once, ends with a run in which none fails, and gives the same trace again', async () => {
  const [{ verdict, trace }] = await resultsOn('8.23.0', FAILING);
  const armings = trace.transfers.map(({ events }) => events.find(({ is }) => is === 'fail-allocation'));
  const numbers = armings.flatMap((each) => each.numbers).sort((a, b) => a - b);
  expect(verdict).toBe('pass');
  expect(numbers.length).toBeGreaterThan(armings.length);
  expect(numbers).toEqual(numbers.map((_, index) => index + 1));
  expect(armings.map(({ failed }) => failed)).toEqual([...armings.slice(1).map(() => true), undefined]);
  expect((await resultsOn('8.23.0', FAILING))[0].trace).toEqual(trace);
});

describe.skipIf(lacks('cc'))('the count of blocks', () => {
  const LAZY = { easyCleanup: 'if (!kept) kept = take(1);', globalCleanup: 'give(kept), kept = 0;' };

  it.each([
    [
      'charges each case with its own leak',
      { easyCleanup: 'if (!kept) kept = take(1); else take(1), take(1);' },
      [1, 2, 2],
    ],
    ['takes a global that is made on first use for no leak', LAZY, [0, 0, 0]],
    ['charges no case with what starting libcurl loses', { ...LAZY, init: 'take(1);' }, [0, 0, 0]],
  ])('%s', async (_, change, leaks) => {
    const results = await resultsOn(await altered(change), PLAIN);
    expect(results.map(({ trace }) => trace.leaked)).toEqual(leaks);
    expect(results.map(({ verdict }) => verdict)).toEqual(leaks.map((leak) => (leak ? 'fail' : 'pass')));
  });

  it('claims nothing of a library that ignores the allocator', async () => {
    const library = await altered({ init: 'm = malloc, f = free, r = realloc, s = strdup, c = calloc;' });
    const [plain, failing] = await resultsOn(library, [PLAIN[0], ...FAILING]);
    expect([plain.verdict, plain.trace.leaked]).toEqual(['pass', undefined]);
    expect(failing).toMatchObject({ verdict: 'error', reason: expect.stringContaining('no allocation failed') });
  });
});

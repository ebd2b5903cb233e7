import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { idsWith, lacksPrepared, only, PREPARED, runOn } from '../testing/programs.ts';

test.skipIf(lacksPrepared('bindings'))(
  'the libcurl inside curl_cffi runs with the --preload that is suggested',
  async () => {
    const lib = join(PREPARED.bindings, 'lib');
    const python = readdirSync(lib).findLast((name) => /^python3\.\d\d$/.test(name));
    const args = [join(lib, python, 'site-packages/curl_cffi/_wrapper.abi3.so'), ...only('single/text/callback')];
    const refused = await runOn(args);
    expect(refused.status).toBe(2);
    const { status, libraries } = await runOn([...args, '--preload', /add --preload (\S+)/.exec(refused.stderr)[1]]);
    expect([status, idsWith(libraries[0], 'pass')]).toEqual([0, ['single/text/callback']]);
  },
);

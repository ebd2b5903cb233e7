import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { afterEach, expect, test, vi } from 'vitest';
import { redactor } from './redactor.ts';
import { complaintOf } from './tool.ts';

afterEach(() => vi.unstubAllEnvs());

test.each([
  ['ANYTHING', 'x7-hunter2', 'got x7-hunter2.', 'got $ANYTHING.'],
  ['MY_TOKEN', 'word', 'got word.', 'got $MY_TOKEN.'],
  ['MY_KEY', 'a"b/c\nsecond', 'a\\"b/c a%22b%2Fc second', '$MY_KEY $MY_KEY $MY_KEY'],
  ['MIRROR', 'http://me:hunter2@host', 'bad password hunter2', 'bad password $MIRROR'],
  ['SANITIZER', 'address', 'on address 0x1', 'on address 0x1'],
  ['BUILD', '/srv/build', 'in /srv/build/a.c', 'in /srv/build/a.c'],
])('with %s=%s', (name, value, said, shown) => {
  vi.stubEnv(name, value);
  expect(redactor().text(said)).toBe(shown);
});

test('finds a value wherever a stream is cut', async () => {
  const { stream } = redactor([{ name: 'A', value: 'xyzäxyz' }]);
  const said = Buffer.from('1 xyzäxyz 2 xyzäxyz xy');
  for (let cut = 1; cut < said.length; cut++) {
    const source = Readable.from([said.subarray(0, cut), said.subarray(cut)], { objectMode: false });
    expect(await text(stream(source))).toBe('1 $A 2 $A xy');
  }
});

test("a download's complaint has no login", () => {
  expect(complaintOf({ ok: false, stdout: '', stderr: 'E: http://me:hunter2@host/x' })).toBe('E: http://…@host/x');
});

import { execFileSync } from 'node:child_process';
import { afterEach, expect, test, vi } from 'vitest';
import { publicTarget } from './command-secrets.ts';

const shown = (command: string) => publicTarget(`client:${command}`).name.slice('client:'.length);
/** `%NAME` is short for what stands in a value's place. */
const spelled = (text: string) => text.replace(/%(\w+)/g, (_, name) => `\${${name}:?}`);

afterEach(() => vi.unstubAllEnvs());

test.each([
  ['TOKEN=hunter2 ./c', 'TOKEN="%TOKEN" ./c'],
  [`a=hunter2 B='hunter2 x' C="x \\" hunter2" D=x\\ hunter2 ./c`, 'a="%a" B="%B" C="%C" D="%D" ./c'],
  ['env -u X mine=hunter2 "B=x hunter2" ./c', 'env -u X mine="%mine" B="%B" ./c'],
  ['cd x && export mine=hunter2;b=$(echo hunter2) ./c', 'cd x && export mine="%mine";b="%b" ./c'],
  [`sh -c 'mine=hunter2 ./c "a b"'`, `sh -c 'mine="%mine" ./c "a b"'`],
  ['docker run -e mine=hunter2 --env=B=hunter2 -eC=hunter2 x', 'docker run -e mine="%mine" --env=B="%B" -eC="%C" x'],
  ['./c --token hunter2 --api-key=hunter2 -u me:hunter2', './c --token "%TOKEN" --api-key="%API_KEY" -u "%LOGIN"'],
  [`./c -H 'Authorization: Bearer hunter2'`, './c -H Authorization:\\ "%Authorization"'],
  [`./c 'ws://me:hunter2@h/?a=b&token=hunter2'`, './c "ws://%LOGIN@h/?a=b&token=%token"'],
  [`A=hunter2 ./c 'open`, `A="%A" ./c 'open`],
])('hides the values in %s', (command, expected) => {
  const once = shown(command);
  expect(once.replace(/ #[\da-f]{4}$/, '')).toBe(spelled(expected));
  expect(shown(once)).toBe(once);
});

test.each([
  'python3 client.py mode=fast --key-file k.pem --no-auth x',
  'LD_LIBRARY_PATH=/a ASAN_OPTIONS=detect_leaks=1 DEBUG=1 TOKEN="$TOKEN" ./c',
  `valgrind --error-exitcode=9 './a b' 2>&1 | python3 -u c.py`,
])('leaves %s alone', (command) => {
  expect(shown(command)).toBe(command);
});

test("hides a secret that the user's shell has put in", () => {
  vi.stubEnv('MY_TOKEN', 'hunter2hunter2');
  expect(shown('./c hunter2hunter2')).toContain(spelled('./c %MY_TOKEN #'));
});

test('keeps commands apart that differ in a hidden value', () => {
  expect(shown('MODE=fast ./c')).not.toBe(shown('MODE=slow ./c'));
});

test('gives a command that does the same with the variable set, and stops without it', () => {
  const run = (env) => execFileSync('sh', ['-c', shown(`env 'A=x y' printenv A`)], { env, stdio: 'pipe' }).toString();
  expect(run({ A: 'x y' })).toBe('x y\n');
  expect(() => run({})).toThrow(/A: parameter/);
});

// Handshakes, event loops and floods, in traces written by hand.
import { describe, expect, it } from 'vitest';
import { UPGRADE_HEADERS } from '../model/case/handshake.ts';
import { FLAG } from '../model/trace/trace.ts';
import { text } from '../suites/frames.ts';
import { chunk } from '../testing/traces.ts';
import { judge } from './judge.ts';

const frames = [text('one')];
const [WRITE, CHUNK] = [{ is: 'write', to: 5 }, chunk('one', FLAG.TEXT)];
const END = [{ is: 'shut' }, { is: 'end', code: 0 }];
const DELIVERED = [WRITE, CHUNK, ...END];

/** With no defect to excuse anything. */
function broken(script, client, events) {
  const testCase = { id: 't/t', about: '', script: { frames, ...script }, client: { driver: 'socket', ...client } };
  const { violations = [] } = judge(testCase, { transfers: [{ events, sent: [] }] }, '8.23.0', []);
  return violations.map(({ rule }) => rule);
}

describe('the request', () => {
  const HEADERS = [
    'Host: 127.0.0.1:{port}',
    'Upgrade: websocket',
    'Connection: Upgrade',
    'Sec-WebSocket-Version: 13',
    'Sec-WebSocket-Key: {key}',
  ];
  const asked = (headers, client = {}, more = {}) =>
    broken({ handshake: {} }, client, [{ is: 'request', line: 'GET {path} HTTP/1.1', headers, ...more }, ...DELIVERED]);

  it('may have its headers in any order, and others beside them', () => {
    expect(asked([...HEADERS.toReversed(), 'Accept: */*'])).toEqual([]);
  });

  it.each(HEADERS)('needs %s', (header) => {
    expect(asked(HEADERS.filter((each) => each !== header))).toEqual(['request-is-valid']);
  });

  it('needs a new key, HTTP/1.1, and no extension', () => {
    expect(asked(HEADERS.with(4, 'Sec-WebSocket-Key: {same key}'))).toEqual(['request-is-valid']);
    expect(asked(HEADERS, {}, { line: 'GET {path} HTTP/1.0' })).toEqual(['request-is-valid']);
    expect(asked([...HEADERS, 'Sec-WebSocket-Extensions: x'])).toEqual(['no-extension-offered']);
  });

  it("has the application's header once, in place of libcurl's", () => {
    const client = { headers: ['Sec-WebSocket-Version: 8'] };
    expect(asked(HEADERS.with(3, client.headers[0]), client)).toEqual([]);
    expect(asked([...HEADERS, ...client.headers], client)).toEqual(['own-headers-replace']);
    expect(asked(HEADERS, client)).toEqual(['own-headers-replace']);
  });

  it('goes through a tunnel where there is a proxy', () => {
    const routes = ['tunnelled', 'forwarded', undefined].map((route) => asked(HEADERS, { proxy: 'plain' }, { route }));
    expect(routes).toEqual([[], ['proxy-is-tunnelled'], ['proxy-is-tunnelled']]);
  });
});

describe('a 101', () => {
  const REFUSED = [{ is: 'end', code: 22 }];

  it('must be refused without its Sec-WebSocket-Accept, with any error', () => {
    const script = { handshake: { headers: UPGRADE_HEADERS.slice(0, 2) } };
    expect([REFUSED, DELIVERED].map((events) => broken(script, {}, events))).toEqual([[], ['bad-upgrade-fails']]);
  });

  it('is refused all the same if the application has tried to send before it connected', () => {
    const events = [{ is: 'send', action: 0, code: 55 }, ...REFUSED];
    expect(broken({ handshake: { headers: [] } }, { actions: [{ do: 'send', at: 'before' }] }, events)).toEqual([]);
  });

  it('must be accepted with a Content-Length', () => {
    const script = { handshake: { extraHeaders: ['Content-Length: 0'] } };
    expect([REFUSED, DELIVERED].map((events) => broken(script, {}, events))).toEqual([['good-upgrade-succeeds'], []]);
  });
});

describe('an event loop', () => {
  it.each([
    [[WRITE, CHUNK, { is: 'sleep' }], []],
    [[WRITE, { is: 'sleep' }, CHUNK], ['nothing-held-back']],
    [[WRITE, { is: 'stall' }, CHUNK], ['socket-is-watched']],
    [[WRITE, CHUNK, { is: 'spin' }], ['loop-sleeps']],
    [[{ is: 'pause' }, WRITE, CHUNK, { is: 'resume' }], ['pause-holds-back']],
  ])('is judged by what it woke for (%#)', (events, rules) => {
    expect(broken({}, {}, [...events, ...END])).toEqual(rules);
  });

  it('must get all raw bytes before it sleeps', () => {
    const [first, rest] = [chunk(Buffer.from([0x81, 3]), null), chunk('one', null)];
    expect(broken({}, { raw: true }, [WRITE, first, rest, { is: 'sleep' }, ...END])).toEqual([]);
    expect(broken({}, { raw: true }, [WRITE, first, { is: 'sleep' }, rest, ...END])).toEqual(['nothing-held-back']);
  });
});

describe('a flood', () => {
  const [FLOOD, READ] = [{ is: 'flood' }, { is: 'read-again' }];
  const STOPPED = { is: 'wait', for: 'back-pressure', until: 'pressure' };
  const flooded = (events, mebibytes = 0) =>
    broken({}, {}, [{ is: 'stop-reading' }, WRITE, ...events, ...END, { is: 'backlog', mebibytes }]);

  it('may be skipped, or left unread', () => {
    expect([flooded([CHUNK, FLOOD, READ]), flooded([FLOOD, STOPPED, READ, CHUNK])]).toEqual([[], []]);
  });

  it('may be kept neither as pings nor as pongs', () => {
    expect([flooded([FLOOD, READ, CHUNK]), flooded([CHUNK, FLOOD, READ], 2)]).toEqual([
      ['flood-is-bounded'],
      ['flood-is-bounded'],
    ]);
  });
});

import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { wireOf, wirePieces } from '../../model/wire.ts';
import { binary, text } from '../../suites/frames.ts';
import { startBareServer } from './bare-server.ts';

const server = startBareServer();
const REQUEST = 'GET /x HTTP/1.1\r\nSec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n\r\n';

function visit() {
  const socket = connect({ port: server.port, host: '127.0.0.1', allowHalfOpen: true, noDelay: true });
  onTestFinished(() => void socket.destroy());
  const visitor = { socket, pieces: [], ending: undefined };
  socket.on('data', (data) => visitor.pieces.push(data));
  socket.on('end', () => (visitor.ending = 'end')).on('error', ({ code }) => (visitor.ending = code));
  return visitor;
}

async function open(script, request = REQUEST) {
  const events = [];
  const begun = [];
  server.book('/x', { script, note: (event) => events.push(event), begin: (playback) => begun.push(playback) });
  const visitor = visit();
  visitor.socket.write(request, 'latin1');
  await server.serveUntil(() => visitor.pieces.length > 0);
  return { visitor, playback: begun[0], events, head: visitor.pieces.shift().toString() };
}

it('goes on with a write that does not fit in the socket, and does not call it sent before', async () => {
  const script = { frames: [binary(2 ** 25), text('last')] };
  const { visitor, playback, head } = await open(script);
  expect(head).toContain('Sec-WebSocket-Accept: s3pPLMBiTxaQ9kYGzzhZRbK+xOo=');
  playback.step();
  expect(playback.bytesSent()).toBeUndefined();
  await server.serveUntil(() => playback.bytesSent());
  expect(playback.bytesSent()).toBe(head.length + wireOf(script).length);
  playback.step();
  await server.serveUntil(() => visitor.ending);
  expect(Buffer.concat(visitor.pieces).equals(Buffer.concat([...wirePieces(wireOf(script))]))).toBe(true);
});

it('hears what came with the request and after its own half-close, and then closes its descriptor', async () => {
  const { visitor, playback } = await open({ frames: [] }, `${REQUEST}\x89\x81\0\0\0\0p`);
  playback.step();
  await once(visitor.socket, 'end');
  await once(visitor.socket.end(Buffer.from('81810000000061', 'hex')), 'close');
  const before = readdirSync('/proc/self/fd').length;
  expect(await playback.finish()).toEqual([
    { type: 'ping', hex: '70' },
    { type: 'text', hex: '61' },
  ]);
  expect(readdirSync('/proc/self/fd')).toHaveLength(before - 1);
});

it('has a malformed last frame in what it gives, with no turn of the event loop', async () => {
  const { visitor, playback } = await open({ frames: [] });
  await once(visitor.socket.end(Buffer.from('810161', 'hex')), 'finish');
  expect(await playback.finish()).toEqual([{ type: 'malformed', problem: expect.stringContaining('MASK') }]);
});

it('resets the connection', async () => {
  const { visitor, playback } = await open({ frames: [], end: 'reset' });
  playback.step();
  await server.serveUntil(() => visitor.ending);
  expect(visitor.ending).toBe('ECONNRESET');
});

it('takes its remaining steps when the client has gone', async () => {
  const { visitor, playback, events } = await open({ frames: [text('a'), text('b')], cuts: [3] });
  await once(visitor.socket.resetAndDestroy(), 'close');
  while (playback.next()) playback.step();
  expect([await playback.finish(), events.map(({ is }) => is)]).toEqual([[], ['write', 'write', 'shut']]);
});

it.each(['GET /other HTTP/1.1\r\n\r\n', '\x16\x03\x01'])('closes on %j, for which it has no booking', async (bytes) => {
  const visitor = visit();
  visitor.socket.write(bytes);
  await server.serveUntil(() => visitor.ending);
  expect([visitor.ending, visitor.pieces]).toEqual(['end', []]);
});

import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { describe, expect, it, onTestFinished } from 'vitest';
import { wireOf, wirePieces } from '../../model/wire.ts';
import { binary, text } from '../../suites/frames.ts';
import { startBareServer } from './bare-server.ts';
import { tlsLayer } from './bare-tls.ts';

const server = startBareServer(tlsLayer());
const address = { port: server.port, host: '127.0.0.1', allowHalfOpen: true };

function watched(socket) {
  onTestFinished(() => void socket.destroy());
  const visitor = { socket, pieces: [], ending: undefined };
  socket.on('data', (data) => visitor.pieces.push(data));
  socket.on('end', () => (visitor.ending = 'end')).on('error', ({ code }) => (visitor.ending = code));
  return visitor;
}

describe.each(['TLSv1.2', 'TLSv1.3'])('with %s', (maxVersion) => {
  async function open(script) {
    const begun = [];
    server.book('/x', { script, note() {}, begin: (playback) => begun.push(playback) });
    const visitor = watched(connectTls({ ...address, maxVersion, rejectUnauthorized: false }));
    visitor.socket.write('GET /x HTTP/1.1\r\n\r\n');
    await server.serveUntil(() => visitor.pieces.length > 0);
    expect([visitor.socket.getProtocol(), visitor.pieces.shift().toString('latin1', 0, 12)]).toEqual([
      maxVersion,
      'HTTP/1.1 101',
    ]);
    return { visitor, playback: begun[0] };
  }

  it('carries many records each way, also after its own close_notify', async () => {
    const script = { frames: [binary(300_000), text('last')] };
    const { visitor, playback } = await open(script);
    while (playback.next()) playback.step();
    await server.serveUntil(() => visitor.ending);
    expect(Buffer.concat(visitor.pieces).equals(Buffer.concat([...wirePieces(wireOf(script))]))).toBe(true);
    visitor.socket.end(Buffer.alloc(7 * 20_000, '81810000000061', 'hex'));
    expect(await playback.finish()).toEqual(Array(20_000).fill({ type: 'text', hex: '61' }));
  });

  it.each([
    [undefined, true, 'end'],
    ['fin', false, 'end'],
    ['reset', false, 'ECONNRESET'],
  ])('ends as %s, and sends an alert: %s', async (end, sendsAlert, ending) => {
    const { visitor, playback } = await open({ frames: [], end });
    const before = playback.bytesSent();
    playback.step();
    await server.serveUntil(() => visitor.ending);
    expect([playback.bytesSent() > before, visitor.ending]).toEqual([sendsAlert, ending]);
  });
});

it('closes on a client that does not speak TLS', async () => {
  const visitor = watched(connect(address));
  visitor.socket.write('GET /x HTTP/1.1\r\n\r\n');
  await server.serveUntil(() => visitor.ending);
  expect(Buffer.concat(visitor.pieces).includes('HTTP')).toBe(false);
});

import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { describe, expect, it, onTestFinished } from 'vitest';
import { frame, ping, text } from '../suites/frames.ts';
import { makeCertificate } from './certificate.ts';
import { startServer } from './server.ts';

const REQUEST = [
  'GET /x HTTP/1.1',
  'Host: 127.0.0.1',
  'Connection: Upgrade',
  'Upgrade: websocket',
  'Sec-WebSocket-Version: 13',
  'Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==',
  '\r\n',
].join('\r\n');

async function open(script, tls) {
  const server = await startServer({ tls });
  onTestFinished(server.close);
  const events = [];
  const begun = new Promise((begin) => server.book('/x', { script, note: (event) => events.push(event), begin }));
  const address = { port: server.port, host: '127.0.0.1', allowHalfOpen: true };
  const socket = tls ? connectTls({ ...address, rejectUnauthorized: false }) : connect(address);
  onTestFinished(() => void socket.destroy());
  const read = async () => (await once(socket, 'data'))[0];
  const first = read();
  socket.write(REQUEST);
  const playback = await begun;
  const [head, rest] = (await first).toString('latin1').split('\r\n\r\n');
  const step = async () => {
    const next = read();
    playback.step();
    return (await next).toString('hex');
  };
  return { socket, playback, events, head, step, rest: Buffer.from(rest, 'latin1').toString('hex') };
}

describe.each([false, true])('with TLS %s', (tls) => {
  it('accepts the key of RFC 6455, 1.3, and sends illegal frames cut at any byte', async () => {
    const { head, rest, step, events } = await open(
      { frames: [frame(3, 'ab', { rsv: 4 }), text('c')], cuts: [1, 5] },
      tls,
    );
    expect(head).toContain('Sec-WebSocket-Accept: s3pPLMBiTxaQ9kYGzzhZRbK+xOo=');
    expect([rest, await step(), await step(), await step()]).toEqual(['', 'c3', '02616281', '0163']);
    expect(events.map(({ to }) => to)).toEqual([1, 5, 7]);
  });

  it('puts the first write behind the 101', async () => {
    const { rest } = await open({ frames: [text('a'), text('b')], cuts: [4], withHandshake: true }, tls);
    expect(rest).toBe('81016181');
  });

  it('records what the client sends, after its own half-close too, and answers none of it', async () => {
    const { socket, playback, events } = await open({ frames: [] }, tls);
    const received = [];
    socket.on('data', (data) => received.push(data));
    socket.write(Buffer.from('89810000000070', 'hex'));
    playback.step();
    await once(socket, 'end');
    socket.end(Buffer.from('8a8537fa213d7f9f4d5158' + '810161', 'hex'));
    expect(await playback.finish()).toEqual([
      { type: 'ping', hex: '70' },
      { type: 'pong', hex: '48656c6c6f' },
      { type: 'malformed', problem: 'Invalid WebSocket frame: MASK must be set' },
    ]);
    expect(received).toEqual([]);
    expect(events.filter(({ is }) => is === 'heard').map(({ opcode, mask, hex }) => [opcode, mask, hex])).toEqual([
      [9, 0, '70'],
      [10, 1, '48656c6c6f'],
      [1, undefined, '61'],
    ]);
  });

  it('resets the connection', async () => {
    const { socket, playback } = await open({ frames: [], end: 'reset' }, tls);
    playback.step();
    expect((await once(socket, 'error'))[0].code).toBe('ECONNRESET');
  });

  it('lets an ordinary ws server encode the frames', async () => {
    const { step } = await open({ frames: [text('Hello'), ping('Hello')], peer: 'ws' }, tls);
    expect([await step(), await step()]).toEqual(['810548656c6c6f', '890548656c6c6f']);
  });
});

it('makes a new, validly self-signed certificate each time', () => {
  const [first, second] = [makeCertificate(), makeCertificate()].map(({ cert }) => new X509Certificate(cert));
  expect(first.verify(first.publicKey)).toBe(true);
  expect(first.verify(second.publicKey)).toBe(false);
});

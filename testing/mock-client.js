// `mock-client.js [MANNER [FILE]]`: a client program on the ws package. Most manners set in at a binary message.
import { spawn } from 'node:child_process';
import { appendFileSync, writeSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { WebSocket } from 'ws';

const [manner, file] = process.argv.slice(2);
const say = (line) => process.stdout.write(`${JSON.stringify(line)}\n`);

function forEver(text) {
  for (;;) {
    try {
      writeSync(1, text);
    } catch {
      // The pipe is full.
    }
  }
}

function leaveProcesses() {
  for (const detached of [false, true]) {
    appendFileSync(file, `${spawn('sleep', ['600'], { detached, stdio: 'inherit' }).pid}\n`);
  }
  appendFileSync(file, `${process.pid}\n`);
}

const AT_BINARY = {
  crashes() {
    writeSync(2, 'last <words>\n');
    process.exit(3);
  },
  spins() {
    for (;;);
  },
  breeds() {
    leaveProcesses();
    AT_BINARY.spins();
  },
  'floods-messages': () => forEver('{"type":"text","base64":""}\n'.repeat(1000)),
  'floods-one-line': () => forEver('x'.repeat(65536)),
  'floods-other-lines': () => forEver('{"log":1}\n'.repeat(1000)),
  'floods-server': function again(socket) {
    socket.send(Buffer.alloc(1 << 16), () => setImmediate(again, socket));
    socket.removeAllListeners('close');
  },
  'leaves-badly': () => (process.exitCode = 4),
  babbles() {
    writeSync(2, 'a warning\n');
    writeSync(1, 'debug: got it\n');
  },
};

say({ libcurl: '8.23.0', name: `proxy=${process.env.http_proxy}`, later: 'key' });
for await (const line of createInterface({ input: process.stdin })) {
  const { url, send = [] } = JSON.parse(line);
  const socket = new WebSocket(url, {
    perMessageDeflate: false,
    maxPendingAutoPongs: 0,
    skipUTF8Validation: manner !== 'refuses-bad-text',
  });
  let error = null;
  socket.on('open', () => {
    for (const { type, base64 } of send) socket.send(Buffer.from(base64, 'base64'), { binary: type === 'binary' });
  });
  socket.on('message', (data, isBinary) => {
    if (isBinary) AT_BINARY[manner]?.(socket);
    const report = () => say({ type: isBinary ? 'binary' : 'text', base64: data.toString('base64'), later: 'key' });
    if (manner === 'dawdles') setTimeout(report, 100);
    else report();
  });
  socket.on('error', (cause) => (error = cause.message));
  await new Promise((resolve) => socket.on('close', () => setTimeout(resolve, manner === 'dawdles' ? 150 : 0)));
  say({ end: error });
  if (process.exitCode) process.exit();
}

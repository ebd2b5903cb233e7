// `node worker.cjs`: plays both the application and the server, for one library that a bridge process holds.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { messageOf } from '../../model/errors.ts';
import type { BridgeCommand, WorkerProcess } from '../../model/results/target.ts';
import { type Server, startServer } from '../../servers/server.ts';
import { type Bridge, superviseBridge } from '../bridge/process.ts';
import { bridgeRunner } from '../bridge/runner.ts';
import type { FfiGreeting, Order, WorkerMessage } from '../protocol.ts';

const say = (message: WorkerMessage): void => void process.stdout.write(`${JSON.stringify(message)}\n`);

async function startBridge({ program, args, env }: BridgeCommand, server: Server): Promise<[Bridge, FfiGreeting]> {
  const child = spawn(program, args, { env: { ...process.env, ...env }, stdio: ['pipe', 'pipe', 'pipe', server.fd] });
  const exited: WorkerProcess['exited'] = new Promise((resolve) => {
    child.on('exit', (code, signal) => resolve({ code, signal }));
  });
  await once(child, 'spawn');
  const { stdin, stdout, stderr } = child as unknown as WorkerProcess;
  const started = { stdin, stdout, stderr, exited, kill: () => void child.kill('SIGKILL') };
  return new Promise((resolve) => {
    const bridge = superviseBridge(started, child.pid, (line) => {
      if (typeof line === 'string') resolve([bridge, JSON.parse(line) as FfiGreeting]);
      else resolve([bridge, { is: 'unloadable', problem: `while it was being loaded, ${line.message}` }]);
    });
  });
}

async function work(): Promise<void> {
  // The bridge dies with this process, also in the middle of a case.
  const input = createInterface({ input: process.stdin }).on('close', () => process.exit(0));
  const lines = input[Symbol.asyncIterator]();
  const command = JSON.parse((await lines.next()).value as string) as BridgeCommand;
  const server = await startServer();
  const [bridge, greeting] = await startBridge(command, server);
  if (greeting.is !== 'ready') return say(greeting);
  async function again(): Promise<Bridge> {
    const [next, its] = await startBridge(command, server);
    if (its.is !== 'ready') throw new Error(its.problem);
    return next;
  }
  const runner = bridgeRunner({ bridge, identity: greeting.identity, server, again });
  say({ is: 'ready', identity: runner.identity });
  for await (const line of lines) {
    const order = JSON.parse(line) as Order;
    const outcome =
      order.is === 'case'
        ? await runner.run(order.testCase, order.isExpectedToHang)
        : { is: 'done' as const, demise: await runner.finish() };
    if (outcome.is !== 'unrun') say(outcome);
  }
}

work().catch((error: unknown) =>
  say({ is: 'unloadable', problem: `the harness did not start: ${messageOf(error)}`, remedy: 'Mend that cause.' }),
);

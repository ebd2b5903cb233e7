// Drives Debian's Firefox over WebDriver BiDi. Playwright needs a build of its own, which no distribution has.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';
import WebSocket from 'ws';
import { findTool } from '../harness/targets/tool.ts';
import { unmet } from './needs.ts';
import { scratchFolder } from './scratch.ts';

const program = findTool('firefox-esr', 'firefox');
export const lacksFirefox = unmet(program !== undefined, 'firefox-esr on PATH');

/** With no names to look up, it cannot call home. */
const OFFLINE = { 'network.dns.disabled': true, 'network.trr.mode': 5, 'network.connectivity-service.enabled': false };

interface Reply {
  id?: number;
  message?: string;
  params?: { level: string; text: string };
  result: { context: string; result?: { value: string }; exceptionDetails?: { text: string } };
}

export interface Firefox {
  /** Loads a view afresh, in a window of this width. */
  visit(hash: string, width: number): Promise<void>;
  /** Runs a function in the page, and gives its result once that is truthy. */
  until<T>(test: () => T): Promise<T>;
  /** What the page threw or logged as an error. */
  errors: string[];
}

export async function openInFirefox(html: string): Promise<Firefox> {
  const [profile, file] = [scratchFolder(), join(scratchFolder(), 'index.html')];
  const preferences = Object.entries(OFFLINE).map(([name, value]) => `user_pref("${name}", ${value});\n`);
  writeFileSync(join(profile, 'user.js'), preferences.join(''));
  writeFileSync(file, html);
  const args = ['--headless', '--no-remote', '--profile', profile, '--remote-debugging-port', '0'];
  const child = spawn(program ?? '', args, {
    env: { ...process.env, HOME: profile },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(child, 'exit');
  onTestFinished(async () => {
    child.kill();
    await exited;
  });
  const address = await new Promise<string>((resolve, reject) => {
    let said = '';
    child.stderr.on('data', (text) => {
      said += text;
      const found = /listening on (ws:\S+)\n/.exec(said)?.[1];
      if (found) resolve(found);
    });
    exited.then(() => reject(new Error(`Firefox ended: ${said}`)));
  });

  const socket = new WebSocket(`${address}/session`);
  await once(socket, 'open');
  const [errors, waiting]: [string[], ((reply: Reply) => void)[]] = [[], []];
  socket.on('message', (data) => {
    const reply: Reply = JSON.parse(String(data));
    if (reply.id !== undefined) waiting[reply.id]?.(reply);
    else if (reply.params?.level === 'error') errors.push(reply.params.text);
  });
  async function call(method: string, params: object): Promise<Reply['result']> {
    const { message, result } = await new Promise<Reply>((resolve) => {
      socket.send(JSON.stringify({ id: waiting.push(resolve) - 1, method, params }));
    });
    const problem = message ?? result.exceptionDetails?.text;
    if (problem) throw new Error(`${method}: ${problem}`);
    return result;
  }
  await call('session.new', { capabilities: {} });
  await call('session.subscribe', { events: ['log.entryAdded'] });
  const { context } = await call('browsingContext.create', { type: 'tab' });

  async function until<T>(test: () => T): Promise<T> {
    const expression = `(async () => {
      for (const end = Date.now() + 60000; Date.now() < end; await new Promise(requestAnimationFrame)) {
        const found = (${test})();
        if (found) return JSON.stringify(found);
      }
      throw new Error('never came true');
    })()`;
    const { result } = await call('script.evaluate', { expression, target: { context }, awaitPromise: true });
    return JSON.parse(result?.value ?? '');
  }
  async function visit(hash: string, width: number): Promise<void> {
    await call('browsingContext.setViewport', { context, viewport: { width, height: 700 } });
    for (const url of ['about:blank', pathToFileURL(file).href + hash]) {
      await call('browsingContext.navigate', { context, url, wait: 'complete' });
    }
    await until(() => document.querySelector('main:not(:has([aria-busy=true])), [role=alert]') !== null);
  }
  return { visit, until, errors };
}

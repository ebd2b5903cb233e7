import { once } from 'node:events';
import { printable } from '../../api/messages.ts';
import { serve } from '../../api/serve.ts';
import { parseArguments, usageError, wholeNumber } from '../arguments.ts';
import type { Command } from '../command.ts';
import { watchInterruption } from '../interruption.ts';
import { readSelection } from '../selection.ts';

const help = `Usage: curl-ws-conformance serve [OPTIONS]

Plays any case to whoever connects at ws://127.0.0.1:PORT/CASE-ID, and prints what came back. It judges nothing.
The last part of an id, which names a client, may be left out. "list --json" prints each case's expected messages.

Options:
  --port N       listen on this port of 127.0.0.1 (default: a free one, which is printed)
  --tls          serve wss, with a self-signed certificate
  --cases FILE   your own cases, in YAML or JSON, instead of the catalogue; repeatable

It runs until Ctrl-C or SIGTERM, and then exits 0.`;

/** A long conversation must not push the last one off the screen. */
const MOST_LINES = 50;

const print = (lines: string[]): void => void process.stdout.write(`${lines.map(printable).join('\n')}\n`);

export const command: Command = {
  help,
  async run(args) {
    const { options, operands } = parseArguments('serve', args, { port: 'value', tls: 'flag', cases: 'list' });
    if (operands.length > 0)
      throw usageError('serve', `unexpected "${operands[0]}"`, 'The client names the case, in its URL. ');
    const port = wholeNumber('--port', options.port, 0, 65_535);
    const { cases } = await readSelection({ cases: options.cases, only: [], shard: undefined, slow: false });
    const { signal } = watchInterruption();
    const server = await serve({
      cases,
      port,
      tls: options.tls,
      onVisit({ id, frames, story }) {
        const rest = story.length > MOST_LINES ? [`and ${story.length - MOST_LINES} more`] : [];
        const lines = [...story.slice(0, MOST_LINES), ...rest, ...(frames.length ? [] : ['the client sent no frame'])];
        print([id, ...lines.map((line) => `  ${line}`)]);
      },
      onUnknown: (path) => print([`${path} is not a case. "curl-ws-conformance list" prints the ids.`]),
    });
    print([`Serving ${server.url}/${cases?.[0]?.id ?? 'single/text/program'} and every other case, until Ctrl-C.`]);
    if (!signal.aborted) await once(signal, 'abort');
    await server.close();
    return 0;
  },
};

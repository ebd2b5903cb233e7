import { didYouMean, messageOf, printable, SUITE_VERSION, UserError, withPublicArguments } from '../api/messages.ts';
import type { Command } from './command.ts';
import { isOutOfFiles, RAISE_LIMIT } from './open-files.ts';
import { watchStdout } from './stdout.ts';

const COMMANDS = {
  run: 'judge libcurl builds and write the reports',
  list: 'print the cases, the rules or the known defects',
  diff: 'compare two results files',
  report: 'merge results files and write the reports again',
  show: 'print what happens in one case, as a timeline',
  repro: 'print a C program that reproduces one case',
  'curl-test': "write one case as a test of curl's own suite",
  bisect: 'find where the behaviour of a case changed',
  import: 'print a packet capture or a curl --trace log as a case file',
  explore: 'search for new defects with random cases',
  serve: 'play the cases to any client that connects',
  releases: 'print the releases that can be tested',
};

const HELP = `Tests libcurl's WebSocket API against its documentation and RFC 6455.

Usage: curl-ws-conformance COMMAND [ARGUMENTS]

${Object.entries(COMMANDS)
  .map(([name, about]) => `  ${name.padEnd(11)}${about}`)
  .join('\n')}

  --help     this text; after a command, its arguments
  --version  the version of this suite

To start: curl-ws-conformance run`;

const isHelp = (argument: string | undefined): boolean => argument === '--help' || argument === '-h';

function print(text: string): number {
  process.stdout.write(`${text.trimEnd()}\n`);
  return 0;
}

async function main([name, ...args]: string[]): Promise<number> {
  if (name === 'help' && args[0]) return main([args[0], '--help']);
  if (name === 'help' || isHelp(name)) return print(HELP);
  if (name === '--version' || name === '-V') return print(SUITE_VERSION);
  if (name === undefined || !Object.hasOwn(COMMANDS, name)) {
    const names = Object.keys(COMMANDS);
    throw new UserError(
      name === undefined ? 'no command is given' : `there is no command "${name}"`,
      `${didYouMean(name ?? '', [...names, '--help', '--version'])}The commands are ${names.join(', ')}. See --help.`,
    );
  }
  const options = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  const { command } = (await import(`./commands/${name}.ts`)) as { command: Command };
  return options.some(isHelp) ? print(command.help) : command.run(args);
}

function complain(thrown: unknown): number {
  const error = isOutOfFiles(thrown)
    ? new UserError('there are too many open files', `${RAISE_LIMIT} Fewer --jobs need fewer files.`)
    : thrown;
  const forUser = error instanceof UserError;
  const text = forUser
    ? withPublicArguments(`${error.message}\n${error.remedy}`, process.argv.slice(2))
    : `internal error, please report it: ${(error instanceof Error && error.stack) || messageOf(error)}`;
  const status = forUser ? error.status : 2;
  // 77 is a skip and no failure, and autopkgtest fails a test that writes to stderr.
  const stream = status === 77 ? process.stdout : process.stderr;
  stream.write(`curl-ws-conformance: ${text.trimEnd().split('\n').map(printable).join('\n')}\n`);
  return status;
}

let outputLost = false;
watchStdout((error) => {
  outputLost = true;
  complain(new UserError(`cannot write to stdout: ${error.message}`, 'Free some space, or send it elsewhere.'));
});
process.stderr.on('error', () => {});
process.on('exit', () => {
  if (outputLost && process.exitCode !== 1) process.exitCode = 2;
});
// Node would exit with 1, which says that the library failed.
process.on('uncaughtException', (error) => process.exit(complain(error)));

process.exitCode = await main(process.argv.slice(2)).catch(complain);

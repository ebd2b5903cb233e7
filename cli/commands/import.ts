import { importCapture } from '../../api/captures/import.ts';
import { parseArguments, usageError } from '../arguments.ts';
import type { Command } from '../command.ts';
import { LOADING_HELP, LOADING_OPTIONS, readLoading } from '../target-options.ts';

const help = `Usage: curl-ws-conformance import CAPTURE [OPTIONS]

Prints each WebSocket connection of a pcap or pcapng file, or of the output of curl --trace, as a case file.
The payloads become filler, and no cookie, credential, path or host is kept.

Options:
  --keep-payloads         keep the payloads as they are, with any secret in them
  --key-log FILE          decrypt TLS with this file, as SSLKEYLOGFILE has it written
  --shrink TARGET         make each case as small as it can be while this target does the same wrong
${LOADING_HELP}`;

const OPTIONS = { 'keep-payloads': 'flag', 'key-log': 'value', shrink: 'value', ...LOADING_OPTIONS } as const;

export const command: Command = {
  help,
  async run(args) {
    const { options, operands } = parseArguments('import', args, OPTIONS);
    const [path] = operands;
    if (path === undefined || operands.length > 1) throw usageError('import', 'import takes one capture');
    const shrinkOn = options.shrink === undefined ? undefined : { ...readLoading(options), targets: [options.shrink] };
    const capture = { keepPayloads: options['keep-payloads'], keyLog: options['key-log'] };
    process.stdout.write(await importCapture(path, capture, shrinkOn));
    return 0;
  },
};

// What every command needs in order to start and to talk to its user. It is light, so that --help starts at once.

export { messageOf, UserError } from '../model/errors.ts';
export { SUITE_VERSION } from '../model/package.ts';
export { withPublicArguments } from '../model/results/command-secrets.ts';
export { didYouMean } from '../model/text/nearest.ts';
export { counted, printable } from '../model/text/printable.ts';

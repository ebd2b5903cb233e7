// What every command needs in order to start and to talk to its user. It is light, so that --help starts at once.
export { withPublicArguments } from '../model/command-secrets.ts';
export { messageOf, UserError } from '../model/errors.ts';
export { didYouMean } from '../model/nearest.ts';
export { SUITE_VERSION } from '../model/package.ts';
export { counted, printable } from '../model/printable.ts';

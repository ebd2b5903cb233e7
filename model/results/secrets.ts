// Which values may be secrets. Reports get published, so none of them may reach one.

export interface Secret {
  name: string;
  value: string;
}

const SECRET_NAME =
  /token|secret|passw|passphrase|credential|authoriz|cookie|bearer|apikey|(^|[^a-z])(pass|pwd?|keys?|o?auth|pat|jwt|pin)($|[^a-z])/i;
const NAMES_A_PLACE = /(file|path|dir|sock|^pwd)$/i;
/** They say which code runs and how, so whoever reads a failure needs them. */
const PUBLIC_VARIABLE =
  /^(\w*PATH|LD_\w+|[A-Z]+SAN_OPTIONS|LANG|LC_\w+|TZ|TERM|HOME|USER|LOGNAME|npm_(package|lifecycle)_\w+|TMPDIR|PYTHON[A-Z]+|QEMU_\w+|CURL_(SSL_BACKEND|DEBUG|WS_(CHUNK|FORCE)_\w+))$/;
/** Paths, numbers and short words also occur by chance, and a sanitizer's report is recognised by its words. */
const ORDINARY_VALUE = /^(.{0,5}|\.{0,2}\/.*|\d{1,4}(\.\d+)+|[A-Za-z][a-z]{0,9}|\w*Sanitizer)$/;

/** The `user:password` of a URL. */
export const USER_INFO = /(?<=:\/\/)[^\s/@'"]+(?=@)/g;

export const isSecretName = (name: string): boolean => SECRET_NAME.test(name) && !NAMES_A_PLACE.test(name);
export const isPublicVariable = (name: string): boolean => PUBLIC_VARIABLE.test(name) && !isSecretName(name);
export const withoutLogins = (text: string): string => text.replace(USER_INFO, '…');

/** No name tells for sure, so this is every value that is not known to be harmless. */
export function secretsOfEnvironment(env: NodeJS.ProcessEnv): Secret[] {
  return Object.entries(env).flatMap(([name, value = '']) =>
    (isSecretName(name) ? !/^(true|false)$/i.test(value) : !isPublicVariable(name) && !ORDINARY_VALUE.test(value))
      ? { name, value }
      : [],
  );
}

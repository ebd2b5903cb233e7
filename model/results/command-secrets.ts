// A command as reports may show it: each value that may be a secret is replaced by a variable of the shell.
import { createHash } from 'node:crypto';
import { isPublicVariable, isSecretName, type Secret, secretsOfEnvironment, USER_INFO } from './secrets.ts';

/** A word with its quotes and substitutions, or else an operator. A stray quote counts as an ordinary character. */
const TOKEN =
  /(?:\\.|'[^']*'|"(?:\\.|[^"\\])*"|\$\((?:[^()]|\([^()]*\))*\)|\$\{[^}]*\}|`[^`]*`|[^\s;&|()<>])+|[;&|()\n]/gs;
const OPERATOR = /^[;&|()\n]$/;
/** After one of these a new command starts. */
const KEYWORD = /^(if|then|elif|else|while|until|do|time|[!{])$/;
/** Any NAME=VALUE after one of these sets a variable. */
const SETS_VARIABLES = /^((.*\/)?(env|sudo)|export|-e|--env|--setenv)$/;
const ASSIGNMENT = /^(--?[\w-]+=|-[eE](?=[A-Z_]))?([A-Za-z_]\w*)=(.+)$/s;
const OPTION_WITH_VALUE = /^(-*[\w.-]+)=(.+)$/s;
const OPTION = /^--?(?!no-)[A-Za-z][\w.-]*$/;
const HEADER = /^([\w-]+): *(.+)$/s;
const URL_PARAMETER = /(?<=:\/\/\S*[?&]([\w.-]+)=)[^&#\s'"]+/g;
/** It names another variable, is a switch, or is our own comment. */
const HARMLESS = /^(\$\w+|\$\{\w+(:\?)?\}|\d{1,3}|true|false|#[\da-f]{4})$/;
/** A program's output keeps a shorter value, such as that of LOG=ERROR, unless its name suggests a secret. */
const SHORTEST_UNNAMED = 6;

const unquoted = (word: string): string =>
  word.replace(
    /\\(.)|'([^']*)'|"((?:\\.|[^"\\])*)"/gs,
    (_, escaped?: string, single?: string, double = '') => escaped ?? single ?? double.replace(/\\([$`"\\])/g, '$1'),
  );
const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** Notes the value, and gives what stands for it. With the variable unset, the shell stops and names it. */
function hide(name: string, value: string, secrets: Secret[]): string {
  if (HARMLESS.test(value)) return value;
  const variable = /^[A-Za-z_]\w*$/.test(name)
    ? name
    : name
        .replace(/^-*\d*/, '')
        .replace(/\W/g, '_')
        .toUpperCase();
  const shortest = isSecretName(name) || name === 'LOGIN' ? 0 : SHORTEST_UNNAMED;
  const parts = [value, ...value.split(/\s+/)].filter(({ length }) => length >= shortest);
  secrets.push(...parts.map((part) => ({ name: variable, value: part })));
  return `\${${variable}:?}`;
}

/** What comes before a value that is to be hidden, with its name. `option` is the word before. */
function secretIn(text: string, option: string, setsVariable: boolean): (Secret & { before: string }) | undefined {
  const found = (name: string, value: string): Secret & { before: string } => ({
    name,
    value,
    before: text.slice(0, -value.length),
  });
  if (OPTION.test(option) && !text.startsWith('-')) {
    if (isSecretName(option)) return found(option, text);
    if (/^(-u|--(proxy-)?user)$/.test(option) && /^[\w.@-]+:./.test(text)) return found('LOGIN', text);
  }
  const [, , variable, value] = ASSIGNMENT.exec(text) ?? [];
  const isVariable = variable && (setsVariable || !/[a-z]/.test(variable) || isSecretName(variable));
  if (isVariable && value) return isPublicVariable(variable) ? undefined : found(variable, value);
  const [, name, content] = OPTION_WITH_VALUE.exec(text) ?? HEADER.exec(text) ?? [];
  return name && content && isSecretName(name) ? found(name, content) : undefined;
}

function withoutSecrets(command: string, secrets: Secret[]): string {
  let [previous, isAtStart, isAfterEnv] = ['', true, false];
  return command.replace(TOKEN, (word) => {
    const [text, option, setsVariable] = [unquoted(word), previous, isAtStart || isAfterEnv];
    previous = text;
    isAtStart = OPERATOR.test(word) || KEYWORD.test(word) || (isAtStart && ASSIGNMENT.test(text));
    isAfterEnv = !OPERATOR.test(word) && (isAfterEnv || SETS_VARIABLES.test(text));

    // `sh -c 'A=b c'` is a command, where `env 'A=b c'` is one value.
    const secret = /^-[a-z]*[cS]$/.test(option) && /\s/.test(text) ? undefined : secretIn(text, option, setsVariable);
    if (secret && text) {
      if (HARMLESS.test(secret.value)) return word;
      return `${secret.before.replaceAll(' ', '\\ ')}"${hide(secret.name, secret.value, secrets)}"`;
    }
    if (/\s/.test(text) && text !== word) {
      const inner = withoutSecrets(text, secrets);
      return inner === text ? word : quoted(inner);
    }
    const inner = text
      .replace(USER_INFO, (login) => hide('LOGIN', login, secrets))
      .replace(URL_PARAMETER, (value, name: string) => (isSecretName(name) ? hide(name, value, secrets) : value));
    return inner === text ? word : `"${inner.replace(/["\\`]/g, '\\$&')}"`;
  });
}

/**
 * `client:COMMAND` as it is shown and stored, and the values that were taken out. A comment at its end keeps commands
 * apart that differ only in those values. A name that has been through here does not change again.
 */
export function publicTarget(name: string): { name: string; secrets: Secret[] } {
  const [, command] = /^client:(.*)/s.exec(name) ?? [];
  if (!command) return { name, secrets: [] };
  const secrets: Secret[] = [];
  let shown = withoutSecrets(command, secrets);
  // The user's own shell may have put one anywhere.
  for (const secret of secretsOfEnvironment(process.env)) {
    if (!isSecretName(secret.name) || secret.value.length < 8) continue;
    shown = shown.replaceAll(secret.value, () => hide(secret.name, secret.value, secrets));
  }
  if (shown === command) return { name, secrets };
  return { name: `client:${shown} #${createHash('sha256').update(command).digest('hex').slice(0, 4)}`, secrets };
}

/** An error may quote any argument, such as a command that lacks its `client:` or stands in the wrong place. */
export function withPublicArguments(message: string, args: string[]): string {
  const escaped = (text: string): string => JSON.stringify(text).slice(1, -1);
  return args.reduce((text, argument) => {
    const command = argument.replace(/^\w+:(?!\/)/, '');
    const shown = withoutSecrets(command, []);
    return text.replaceAll(command, () => shown).replaceAll(escaped(command), () => escaped(shown));
  }, message);
}

import { parseArgs } from 'node:util';
import { didYouMean, UserError } from '../api/messages.ts';

/** `flag` takes no value, `value` takes one and may be given once, `list` may be repeated. */
type Kind = 'flag' | 'value' | 'list';
export type Values<Options extends Record<string, Kind>> = {
  [Name in keyof Options]: { flag: boolean; value: string | undefined; list: string[] }[Options[Name]];
};

export function usageError(command: string, cause: string, hint = ''): UserError {
  return new UserError(cause, `${hint}See "curl-ws-conformance ${command} --help".`);
}

/** Splits a command's arguments into its options, by their long names, and the rest. */
export function parseArguments<const Options extends Record<string, Kind>>(
  command: string,
  args: string[],
  kinds: Options,
): { options: Values<Options>; operands: string[] } {
  const entries = Object.entries<Kind>(kinds);
  const types = entries.map(([name, kind]) => [name, { type: kind === 'flag' ? 'boolean' : 'string' }] as const);
  // Not strict, since Node's own messages neither name a remedy nor notice a repeated option.
  const { tokens, positionals } = parseArgs({ args, options: Object.fromEntries(types), strict: false, tokens: true });
  const given = new Map<string, string[]>(entries.map(([name]) => [name, []]));
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue, index } = token;
    const values = given.get(name);
    if (!values) {
      const typed = rawName.startsWith('--') ? rawName : (args[index] ?? rawName);
      const valid = entries.map(([known]) => `--${known}`);
      throw usageError(command, `${command} has no option ${typed}`, didYouMean(typed, valid));
    }
    if (kinds[name] === 'flag') {
      if (value !== undefined) throw usageError(command, `${rawName} takes no value`);
    } else if (!value || (!inlineValue && value.startsWith('--'))) {
      throw usageError(command, `${rawName} needs a value`);
    }
    if (kinds[name] === 'value' && values.length) throw usageError(command, `${rawName} is given twice`);
    values.push(value ?? '');
  }
  const options = entries.map(([name, kind]) => {
    const values = given.get(name) ?? [];
    return [name, { flag: values.length > 0, value: values[0], list: values }[kind]];
  });
  return { options: Object.fromEntries(options) as Values<Options>, operands: positionals };
}

/** The value of an option such as `--jobs`, if it was given. */
export function wholeNumber(
  option: string,
  value: string | undefined,
  least: number,
  most = Number.MAX_SAFE_INTEGER,
): number | undefined {
  if (value === undefined) return undefined;
  if (/^-?\d+$/.test(value) && Number(value) >= least && Number(value) <= most) return Number(value);
  const range = most === Number.MAX_SAFE_INTEGER ? `${least} or more` : `from ${least} to ${most}`;
  throw new UserError(`${option} cannot be "${value}"`, `Give a whole number, ${range}.`);
}

/** These options as arguments again, for a command that the user is to copy. */
export function argumentsFor<Name extends string>(
  options: Record<NoInfer<Name>, string | string[] | undefined>,
  names: Name[],
): string[] {
  return names.flatMap((name) =>
    [options[name] ?? []].flat().flatMap((value) => [`--${name}`, value.replace(/^-/, './-')]),
  );
}

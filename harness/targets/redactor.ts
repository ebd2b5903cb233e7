// Keeps the values of variables out of what other programs say, since reports get published.
import { pipeline, type Readable, Transform } from 'node:stream';
import { type Secret, secretsOfEnvironment, USER_INFO } from '../../model/results/secrets.ts';

/** Anything shorter would also be found by chance. */
const SHORTEST_SECRET = 4;

/** The forms in which a program may print a value. */
function formsOf(value: string): string[] {
  const logins = value.match(USER_INFO) ?? [];
  const parts = [...value.split('\n'), ...logins, ...logins.map((login) => login.slice(login.indexOf(':') + 1))];
  return parts
    .flatMap((part) => [part, JSON.stringify(part).slice(1, -1), new URLSearchParams({ '': part }).toString().slice(1)])
    .filter((form) => form.trim().length >= SHORTEST_SECRET);
}

export interface Redactor {
  /** With `$NAME` in place of each value. */
  text(text: string): string;
  /** The same for a stream, before anything cuts a value in two. */
  stream(source: Readable): Readable;
}

/** For the values of this process's variables, and these others. */
export function redactor(others: Secret[] = []): Redactor {
  const secrets = [...secretsOfEnvironment(process.env), ...others.toReversed()];
  const names = new Map(secrets.flatMap(({ name, value }) => formsOf(value).map((form) => [form, name] as const)));
  const forms = [...names.keys()].sort((a, b) => b.length - a.length);
  const pattern = new RegExp(forms.map((form) => form.replace(/[^\w\s]/g, '\\$&')).join('|') || '(?!)', 'g');
  const text = (said: string): string => said.replace(pattern, (form) => `$${names.get(form)}`);

  /** Where the text ends with the start of a value, or else its length. No value holds a newline. */
  function unfinishedFrom(said: string): number {
    const earliest = Math.max(said.lastIndexOf('\n') + 1, said.length - (forms[0]?.length ?? 0));
    const whole = [...said.matchAll(pattern)].map(({ index, 0: form }) => ({ from: index, to: index + form.length }));
    for (let at = earliest; at < said.length; at++) {
      const rest = said.slice(at);
      if (!forms.some((form) => form.length > rest.length && form.startsWith(rest))) continue;
      if (!whole.some(({ from, to }) => from < at && at < to)) return at;
    }
    return said.length;
  }

  function stream(source: Readable): Readable {
    let held = '';
    const filter = new Transform({
      decodeStrings: false,
      transform(data: string, _encoding, done) {
        const said = held + data;
        const end = unfinishedFrom(said);
        held = said.slice(end);
        done(null, text(said.slice(0, end)));
      },
      flush: (done) => done(null, text(held)),
    });
    return pipeline(source.setEncoding('utf8'), filter, () => {});
  }
  return { text, stream };
}

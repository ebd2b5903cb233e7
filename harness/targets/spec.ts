import { UserError } from '../../model/errors.ts';
import { compareReleases } from '../../model/results/release.ts';

/** What a TARGET argument means, before anything is looked up. */
export type Spec =
  | { is: 'all' }
  | { is: 'latest' | 'system' }
  | { is: 'release'; version: string }
  | { is: 'range'; from: string; to: string }
  | { is: 'debian'; suite: string; flavour: Flavour }
  | { is: 'docker'; image: string }
  | { is: 'client'; command: string }
  | { is: 'path'; path: string };

export type Flavour = 'openssl' | 'gnutls';

export const TARGET_FORMS =
  'A target is a release (8.14.1), a range (8.12..8.16), latest, all, system, debian:SUITE, docker:IMAGE, client:COMMAND, or a path.';

const NUMBER = '(?:0|[1-9]\\d{0,3})';
const VERSION = `${NUMBER}\\.${NUMBER}(?:\\.${NUMBER})?`;
const RELEASE = new RegExp(`^${VERSION}$`);
const RANGE = new RegExp(`^(${VERSION})\\.\\.(${VERSION})$`);

const isSeries = (version: string): boolean => version.split('.').length === 2;
/** As the end of a range, `8.14` takes in 8.14.1. */
const lastOf = (version: string): string => (isSeries(version) ? `${version}.9999` : version);

export function parseTarget(name: string): Spec {
  if (name === '' || name.includes('\0')) throw new UserError(`${JSON.stringify(name)} is not a target`, TARGET_FORMS);
  if (name === 'all' || name === 'latest' || name === 'system') return { is: name };
  if (RELEASE.test(name))
    return isSeries(name) ? { is: 'range', from: name, to: name } : { is: 'release', version: name };

  const [, from, to] = RANGE.exec(name) ?? [];
  if (from && to) {
    if (compareReleases(from, lastOf(to)) <= 0) return { is: 'range', from, to };
    throw new UserError(`the range ${name} runs backwards`, `Write ${to}..${from}.`);
  }

  if (name.startsWith('debian:')) {
    const [, suite, flavour] = /^debian:([a-z]+(?:-[a-z]+)*)(?:\/(openssl|gnutls))?$/.exec(name) ?? [];
    if (suite) return { is: 'debian', suite, flavour: flavour === 'gnutls' ? 'gnutls' : 'openssl' };
    throw new UserError(
      `${JSON.stringify(name)} names no Debian suite`,
      'Write debian:trixie for the OpenSSL flavour, or debian:trixie/gnutls. For an image, write docker:debian:TAG.',
    );
  }

  if (name.startsWith('client:')) {
    const command = name.slice('client:'.length);
    if (command.trim()) return { is: 'client', command };
    throw new UserError(
      `${JSON.stringify(name)} names no program`,
      "Write client:COMMAND, such as 'client:python3 client.py'.",
    );
  }

  if (name.startsWith('docker:')) {
    const image = name.slice('docker:'.length);
    if (/^[A-Za-z0-9][\w.:/@-]*$/.test(image)) return { is: 'docker', image };
    throw new UserError(`${JSON.stringify(name)} names no image`, 'Write docker:IMAGE, such as docker:fedora:42.');
  }
  return { is: 'path', path: name };
}

export function inRange(version: string, range: { from: string; to: string }): boolean {
  return compareReleases(version, range.from) >= 0 && compareReleases(version, lastOf(range.to)) <= 0;
}

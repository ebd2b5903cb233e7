// Pins the catalogue's cases, so that a released id always means the same conversation.

import { hash } from 'node:crypto';
import type { ReleasedCases } from '../fixtures/released-cases.ts';
import type { Case, Client, Script } from '../model/case/case.ts';
import { checksum } from '../model/case/checksum.ts';
import { meaningOf } from '../model/case/conversation.ts';
import { wireOf, wirePieces } from '../model/case/wire.ts';
import { clientNamed } from './clients.ts';

const sorted = (_: string, value: unknown): unknown =>
  value && typeof value === 'object' && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort())
    : value;
const digest = (value: object): string => hash('sha1', JSON.stringify(value, sorted)).slice(0, 12);

function scriptDigest(script: Script): string {
  const { server, steps } = meaningOf({ script, client: { driver: 'multi' } });
  return digest({ ...server, frames: checksum(wirePieces(wireOf(script))), steps });
}

function clientDigest(client: Client): string {
  const { options, actions } = meaningOf({ script: { frames: [] }, client });
  return digest({ options, actions });
}

/** These cases as they would be released. */
export function pinned(cases: Case[]): ReleasedCases {
  const scripts = new Map<string, { script: Script; names: string[] }>();
  const clients: ReleasedCases['clients'] = {};
  for (const { id, script, client } of cases) {
    const [key, name] = [id.slice(0, id.lastIndexOf('/')), id.slice(id.lastIndexOf('/') + 1)];
    scripts.set(key, { script, names: [...(scripts.get(key)?.names ?? []), name] });
    const meaning = clientDigest(client);
    // A scenario may give its clients more to do than their names say.
    clients[meaning === clientDigest(clientNamed(name)) ? name : id] = meaning;
  }
  const lists = [...new Set([...scripts.values()].map(({ names }) => names.join(' ')))];
  const entries = [...scripts].map(([key, { script, names }]) => [
    key,
    [scriptDigest(script), lists.indexOf(names.join(' '))],
  ]);
  return { scripts: Object.fromEntries(entries), lists, clients };
}

/** A sentence for each released script or client that is gone, or has changed. */
export function brokenPins(released: ReleasedCases, now: ReleasedCases): string[] {
  const scripts = Object.entries(released.scripts).flatMap(([key, [was, list]]) => {
    const [is, listNow = -1] = now.scripts[key] ?? [];
    if (is !== was) return `${key} ${is ? 'sends something else' : 'is gone'}`;
    const names = now.lists[listNow]?.split(' ') ?? [];
    return (released.lists[list]?.split(' ') ?? []).flatMap((name) =>
      names.includes(name) ? [] : `${key}/${name} is gone`,
    );
  });
  const clients = Object.entries(released.clients).filter(([name, was]) => now.clients[name] !== was);
  return [...scripts, ...clients.map(([name]) => `the client ${name} does something else`)];
}

import type { Client } from '../model/case/case.ts';
import { clientProblem } from '../model/case/case-problems.ts';
import { type Driver, traitsOf } from '../model/case/drivers.ts';

/**
 * A client takes a driver and at most one feature from each group. Its name is theirs joined by `+`, and ends a
 * case's id. The crossing follows from this table, and only ever adds to the released ids.
 */
const GROUPS: string[][] = [
  ['tls'],
  ['buflen-1', 'buflen-7', 'buflen-1000'],
  ['peek'],
  ['bufsize-1024', 'bufsize-100000'],
  ['raw', 'noautopong'],
  ['pause-0', 'pause-2', 'pause-all'],
  ['fail-0', 'fail-2'],
  ['send'],
  ['reused', 'reset', 'duplicated', 'parallel'],
  ['probes'],
];

/** The others differ from `recv` only in how they connect, or hand over bytes. They run the scripts that are crossed. */
export const MAIN_DRIVERS: Driver[] = ['callback', 'multi', 'recv', 'socket'];

export const FEATURES: string[] = GROUPS.flat();

const SETTINGS: Record<string, (value: number) => Partial<Client>> = {
  tls: () => ({ tls: true }),
  buflen: (recvBuffer) => ({ recvBuffer }),
  peek: () => ({ peek: true }),
  bufsize: (bufferSize) => ({ bufferSize }),
  raw: () => ({ raw: true }),
  noautopong: () => ({ noAutoPong: true }),
  pause: (chunk) => ({ pauseAt: Number.isNaN(chunk) ? 'every' : [chunk] }),
  outside: (chunk) => ({ actions: [{ do: 'pause', at: Number.isNaN(chunk) ? 'every' : [chunk], outside: true }] }),
  twice: (chunk) => ({ actions: [0, 1].map(() => ({ do: 'pause', at: Number.isNaN(chunk) ? 'every' : [chunk] })) }),
  nosend: (chunk) => ({ actions: [{ do: 'pause-sending', at: [chunk] }] }),
  fail: (failAt) => ({ failAt }),
  send: () => ({ sendAt: 'every' }),
  loop: () => ({ actions: [{ do: 'send', at: 'every', outside: true }] }),
  halves: () => ({ sendAt: 'every', sendInHalves: true }),
  greeting: () => ({ actions: [{ do: 'send', at: 'open' }] }),
  ownpong: () => ({
    noAutoPong: true,
    actions: [{ do: 'send', at: 'every', type: 'pong', payload: { text: 'beat' } }],
  }),
  reused: () => ({ handle: 'reused' }),
  reset: () => ({ handle: 'reset' }),
  duplicated: () => ({ handle: 'duplicated' }),
  parallel: () => ({ parallel: 3 }),
  probes: () => ({ probes: ['header', 'progress'] }),
  header: () => ({ probes: ['header'] }),
  progress: () => ({ probes: ['progress'] }),
  read: () => ({ probes: ['read'] }),
  sibling: () => ({ probes: ['sibling'] }),
};

export function clientNamed(name: string): Client {
  const [driver, ...features] = name.split('+');
  const client: Client = { driver: driver as Driver };
  for (const feature of features) {
    const [kind = '', value] = feature.split('-');
    const setting = SETTINGS[kind];
    if (!setting) throw new Error(`${name}: there is no client feature ${feature}`);
    Object.assign(client, setting(Number(value)));
  }
  return client;
}

/** A callback's first chance to send is its first chunk. */
export function withApplication(client: Client, application: Partial<Client>): Client {
  const { connectOnly } = traitsOf(client.driver);
  const own = application.actions?.map((each) => (each.at === 'open' && !connectOnly ? { ...each, at: [0] } : each));
  return { ...client, ...application, ...(own && { actions: [...own, ...(client.actions ?? [])] }) };
}

const groupOf = (feature: string): number => GROUPS.findIndex((group) => group.includes(feature));

const combinations = new Map<string, boolean>();

/** Whether a driver and these features make a client. */
export function canCombine(driver: string, features: string[]): boolean {
  const name = [driver, ...features].join('+');
  let can = combinations.get(name);
  if (can === undefined) {
    can = new Set(features.map(groupOf)).size === features.length && !clientProblem(clientNamed(name));
    combinations.set(name, can);
  }
  return can;
}

/** Each feature on its own, under each driver that can have it. */
export function singleFeatureClients(): string[] {
  return FEATURES.flatMap((feature) =>
    MAIN_DRIVERS.filter((driver) => canCombine(driver, [feature])).map((driver) => `${driver}+${feature}`),
  );
}

/** These hide what others do: raw mode has no records, a failure ends the transfer, NOAUTOPONG skips old releases. */
const masks = (feature: string): boolean => /^(raw|noautopong|fail-)/.test(feature);

/** The pairs that meet in a client. Beside a feature that masks, two others do not count as having met. */
export function pairsMet(features: string[]): string[] {
  const masking = features.filter(masks);
  return features.flatMap((a, i) =>
    features
      .slice(i + 1)
      .flatMap((b) => (masking.every((each) => each === a || each === b) ? [[a, b].sort().join()] : [])),
  );
}

/** The drivers that receive alike. Two features have met if they did under any one of such a family. */
export const FAMILIES: string[][] = (['callback', 'call'] as const).map((way) =>
  MAIN_DRIVERS.filter((driver) => traitsOf(driver).receives === way),
);

/** The clients to add to these, so that every two features that can meet do, in each family of drivers. Greedy. */
export function featurePairClients(given: string[]): string[] {
  const clients: string[] = [];
  for (const drivers of FAMILIES) {
    const theirs = given.map((name) => name.split('+')).filter(([driver = '']) => drivers.includes(driver));
    const met = new Set(theirs.flatMap(([, ...features]) => pairsMet(features)));
    const gain = (features: string[]): number => pairsMet(features).filter((pair) => !met.has(pair)).length;
    for (const [i, first] of FEATURES.entries()) {
      for (const second of FEATURES.slice(i + 1)) {
        let features = [first, second];
        const possible = gain(features) > 0 ? drivers.filter((driver) => canCombine(driver, features)) : [];
        const driver = possible[clients.length % possible.length];
        if (!driver) continue;
        for (const next of FEATURES) {
          const more = [...features, next];
          if (!masks(next) && gain(more) > gain(features) && canCombine(driver, more)) features = more;
        }
        for (const pair of pairsMet(features)) met.add(pair);
        clients.push([driver, ...FEATURES.filter((feature) => features.includes(feature))].join('+'));
      }
    }
  }
  return clients;
}

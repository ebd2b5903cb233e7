// The groups in which the page offers the ticks, and lists the defects.
import { type Defect, type Use, withImplied } from '../../../model/results/defect.ts';

export const USE_GROUPS: [legend: string, uses: Use[]][] = [
  [
    'From the server',
    ['fragments', 'empty-frames', 'pings', 'unread-pongs', 'control-between-fragments', 'early-frames', 'bad-peers'],
  ],
  ['While receiving', ['pausing', 'pausing-outside', 'callback-errors', 'large-buffer', 'peeking', 'other-callbacks']],
  [
    'While sending',
    [
      'sending-messages',
      'sending',
      'sending-fragments',
      'untyped-fragments',
      'sending-outside',
      'full-socket',
      'uploading',
      'wrong-calls',
    ],
  ],
  [
    'The connection',
    ['own-headers', 'proxy', 'interim-responses', 'raw-mode', 'handle-reuse', 'cut-off', 'failed-allocations'],
  ],
];

/** Results of a later version may name uses that no group has. */
export function groupedUses(labels: Map<Use, string>): [legend: string, labels: Map<Use, string>][] {
  const placed = USE_GROUPS.flatMap(([, uses]) => uses);
  const others = [...labels.keys()].filter((use) => !placed.includes(use));
  const groups: typeof USE_GROUPS = others.length > 0 ? [...USE_GROUPS, ['Other', others]] : USE_GROUPS;
  return groups.map(([legend, uses]) => [legend, new Map(uses.map((use) => [use, labels.get(use) ?? use]))]);
}

/** A defect is of the first area for which it needs a use. */
const AREAS: [name: string, uses: Use[]][] = [
  ['Sending', ['sending-messages']],
  ['Servers that break the protocol', ['bad-peers']],
  ['Connecting', ['own-headers', 'proxy', 'interim-responses', 'early-frames']],
  ['Pausing', ['pausing']],
  ['Pings', ['pings']],
];
const RECEIVING = 'Receiving';

/** It needs no tick, since libcurl's own pongs are masked too. */
const OF_SENDING = 'one-mask-per-connection';

function areaOf({ id, uses }: Defect): string {
  const all = withImplied(id === OF_SENDING ? ['sending-messages'] : uses);
  return AREAS.find(([, some]) => some.some((use) => all.includes(use)))?.[0] ?? RECEIVING;
}

/** Those that touch the reader come first. Each section keeps the order of `defects`. */
export function sectionsOf(
  defects: Defect[],
  touches: (defect: Defect) => boolean,
): [name: string, defects: Defect[]][] {
  const others = defects.filter((defect) => !touches(defect));
  const areas = [RECEIVING, ...AREAS.map(([name]) => name).reverse()];
  const sections: [string, Defect[]][] = [
    ['', defects.filter(touches)],
    ...areas.map((name): [string, Defect[]] => [name, others.filter((defect) => areaOf(defect) === name)]),
  ];
  return sections.filter(([name, some]) => !name || some.length > 0);
}

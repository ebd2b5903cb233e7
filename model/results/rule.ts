export interface Rule {
  id: string;
  /** The promise, in one sentence. */
  text: string;
  source: {
    /** `curl_ws_meta(3)`, or `RFC 6455, 5.2`. */
    name: string;
    url: string;
    /** The first release whose documentation promises it. A MUST of the RFC has none, and binds every release. */
    since?: string;
  };
  /** Where the source does not say it in so many words: how we read it. */
  reading?: string;
  /** Neither libcurl nor the RFC demands it: shown, but never failing. */
  advisory?: true;
}

/** Something that the documents leave open. The judge counts each place where it lets that pass. */
export type OpenMatter = Pick<Rule, 'id' | 'text' | 'source'>;

/** The checks that a reproducer can make in C. Each rule names those that show a violation of it. */
export const REPRO_CHECKS = [
  'chunks',
  'on-time',
  'sleep',
  'calls',
  'result',
  'probes',
  'sends',
  'blocking',
  'wire',
  'masks',
  'request',
  'headers',
  'tunnel',
  'memory',
  'leaks',
  'survival',
] as const;
export type ReproCheck = (typeof REPRO_CHECKS)[number];

const SENDING_RULES = [
  'send-arrives',
  'sent-counts-payload',
  'send-blocks-in-callback',
  'upload-is-framed',
  'frame-as-sent',
  'client-frames-legal',
];

/** Whether a violation is about a frame that the client sent, or about what a send returned. */
export const isOnWire = ({ field, rule }: { field: string; rule: string }): boolean =>
  field === 'pong' || SENDING_RULES.includes(rule);

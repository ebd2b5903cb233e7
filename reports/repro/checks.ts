// A reproducer is no judge. It makes a few checks, and each stands for some of the judge's rules.
import { type Case, isRaw, OPCODE, traitsInUse } from '../../model/case/case.ts';
import { actionsOf, does, floods, jams } from '../../model/case/conversation.ts';
import { showsRequest } from '../../model/case/handshake.ts';
import type { Violation } from '../../model/results/results.ts';

/** Each check in words, and the rules whose breach it shows. A crash or a hang always counts. */
export const CHECKS = {
  chunks: {
    about: 'each chunk and its record',
    rules: `record-present null-without-frames age-is-zero offset-in-frame bytesleft-in-frame len-is-chunk-size
      one-frame-per-chunk type-names-frame pong-is-flagged one-type-flag type-on-every-fragment cont-means-more
      cont-only-with-data only-listed-flags frames-arrive payload-intact text-unchecked control-unchecked
      control-between-fragments long-frames ping-whole-or-hidden body-intact pause-redelivers peek-consumes-nothing
      raw-mode-is-raw noautopong-sends-no-pong recv-again-when-empty nothing-held-back socket-is-watched
      good-upgrade-succeeds *-rejected`,
  },
  'on-time': {
    about: 'that no frame waits for later traffic',
    rules: 'recv-again-when-empty nothing-held-back socket-is-watched',
  },
  sleep: { about: 'that the event loop can sleep', rules: 'loop-sleeps' },
  calls: {
    about: 'when chunks come and how long they are',
    rules: `record-stays-valid chunk-within-max-write-size recv-within-buflen peek-consumes-nothing wrong-count-aborts
      pause-holds-back`,
  },
  result: {
    about: 'the result',
    rules: `clean-close-succeeds recv-reports-close refused-upgrade-fails bad-upgrade-fails good-upgrade-succeeds
      wrong-count-aborts long-frames *-rejected`,
  },
  probes: { about: 'curl_ws_meta() outside the write callback', rules: 'null-outside-callback' },
  sends: {
    about: 'what the calls to send return',
    rules: `send-arrives frame-as-sent upload-is-framed sent-counts-payload send-blocks-in-callback
      needs-a-connection start-frame-refuses`,
  },
  blocking: { about: 'that curl_ws_send() does not block', rules: 'send-never-blocks' },
  wire: {
    about: 'the frames that libcurl sends',
    rules: `ping-is-answered pong-echoes-ping pong-between-frames sends-nothing-else noautopong-sends-no-pong
      raw-mode-is-raw send-arrives frame-as-sent client-frames-legal upload-is-framed upload-goes-on`,
  },
  masks: { about: 'that masks differ', rules: 'mask-is-fresh' },
  request: { about: 'the request', rules: 'request-is-valid no-extension-offered' },
  headers: { about: "the application's own headers", rules: 'own-headers-replace' },
  tunnel: { about: 'that the proxy is asked for a tunnel', rules: 'proxy-is-tunnelled' },
  memory: { about: "libcurl's memory", rules: 'flood-is-bounded' },
  leaks: { about: 'that libcurl frees every block', rules: 'frees-what-it-took' },
  survival: { about: 'that libcurl neither crashes nor hangs', rules: 'survives-any-frames' },
};

export type Check = keyof typeof CHECKS;

const NAMES = Object.keys(CHECKS) as Check[];

export const checksOfRule = (rule: string): Check[] =>
  NAMES.filter((name) =>
    CHECKS[name].rules.split(/\s+/).some((each) => (each[0] === '*' ? rule.endsWith(each.slice(1)) : each === rule)),
  );

/** The checks that show these violations. */
export const checksFor = (violations: Violation[]): Check[] =>
  NAMES.filter((name) => violations.some(({ rule }) => checksOfRule(rule).includes(name)));

/** What a case is about, where no violation tells. */
export function checksOfCase(testCase: Case): Check[] {
  const { script, client } = testCase;
  const { receives, eventLoop } = traitsInUse(testCase);
  const sends = actionsOf(client).some((action) => ['send', 'start-frame', 'receive'].includes(action.do));
  const speaks = sends || script.frames.some(({ opcode }) => opcode === OPCODE.ping);
  const applies: Record<Check, unknown> = {
    chunks: true,
    'on-time': receives === 'call' || eventLoop || script.steps?.some((step) => step.for === 'idle'),
    calls: sends || does(client, 'pause') || does(client, 'fail') || client.recvBuffer || client.bufferSize,
    sleep: eventLoop,
    result: true,
    probes: does(client, 'ask'),
    sends,
    blocking: sends && receives === 'call' && jams(script),
    wire: speaks,
    masks: speaks && !isRaw(client),
    request: showsRequest(testCase) && script.response !== 'plain-http',
    headers: client.headers,
    tunnel: client.proxy,
    memory: floods(script),
    leaks: false,
    survival: false,
  };
  return NAMES.filter((name) => applies[name]);
}

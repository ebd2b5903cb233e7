import type { KnownDefect } from '../known-defect.ts';
import { ALL_DRIVERS, commit, issue } from './shared/facts.ts';

const LIBCURLS = ['Upgrade: websocket', 'Connection: Upgrade', 'Sec-WebSocket-Version: 13', 'Sec-WebSocket-Key: {key}'];

export const defect: KnownDefect = {
  id: 'own-header-sent-twice',
  title: "libcurl sends its own handshake header as well as the application's",
  ranges: [{ from: '7.86.0', fixedIn: '8.14.0', fixedBy: ['991c30d0d6'] }],
  impact: 'A server refuses a request with two keys or two versions.',
  signature:
    "An Upgrade, Connection, Sec-WebSocket-Version or Sec-WebSocket-Key in CURLOPT_HTTPHEADER leaves libcurl's own in the request.",
  drivers: ALL_DRIVERS,
  uses: ['own-headers'],
  links: [issue(17170), commit('991c30d0d6')],
  cves: [],
  rules: ['own-headers-replace'],
  witness: 'upgrades/own-version/callback',
  workaround: { text: 'Leave these four headers to libcurl.', provedBy: 'upgrades/own-headers/callback', inPlace: {} },
  recognise: ({ testCase: { client } }) =>
    client.headers && {
      predicts({ rule, observed }) {
        if (rule !== 'own-headers-replace' || observed[0] !== 'lines') return false;
        const others = observed[1].filter((line) => !client.headers?.includes(line));
        return others.length <= 1 && observed[1].some((line) => LIBCURLS.includes(line));
      },
    },
};

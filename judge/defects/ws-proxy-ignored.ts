import type { KnownDefect } from '../known-defect.ts';
import { ALL_DRIVERS, commit, pull } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'ws-proxy-ignored',
  title: 'The variable ws_proxy is ignored',
  ranges: [{ from: '8.8.0', broughtBy: 'c294f9cb56', fixedIn: '8.20.0', fixedBy: ['6d1d50d65d'] }],
  impact: 'The connection goes round the proxy that the user has named for it.',
  signature: 'With ws_proxy as its only proxy, libcurl connects directly to the server.',
  drivers: ALL_DRIVERS,
  uses: ['proxy'],
  links: [pull(21033), commit('6d1d50d65d')],
  cves: [],
  rules: ['proxy-from-environment'],
  witness: 'upgrades/proxy-from-environment/callback',
  workaround: {
    text: 'Read the variable yourself, and set CURLOPT_PROXY and CURLOPT_HTTPPROXYTUNNEL.',
    provedBy: 'upgrades/proxy-with-tunnel/callback',
    inPlace: {},
  },
  recognise: ({ transfer }) => ({
    predicts: ({ rule }) =>
      rule === 'proxy-from-environment' && transfer.events.some((event) => event.is === 'request' && !event.route),
  }),
};

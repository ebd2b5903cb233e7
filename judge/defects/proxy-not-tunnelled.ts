import type { KnownDefect } from '../known-defect.ts';
import { ALL_DRIVERS, commit, issue } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'proxy-not-tunnelled',
  title: 'A ws URL is sent to an HTTP proxy as an ordinary request',
  ranges: [{ from: '7.86.0', fixedIn: '8.21.0', fixedBy: ['77e4e5b86d'] }],
  impact: 'Most proxies refuse the request or drop its Upgrade header, so the connection fails.',
  signature: 'Without CURLOPT_HTTPPROXYTUNNEL, the proxy gets a GET for the ws URL.',
  drivers: ALL_DRIVERS,
  uses: ['proxy'],
  links: [issue(21663), commit('77e4e5b86d')],
  cves: [],
  rules: ['proxy-is-tunnelled'],
  witness: 'upgrades/proxy/callback',
  workaround: { text: 'Set CURLOPT_HTTPPROXYTUNNEL.', provedBy: 'upgrades/proxy-with-tunnel/callback', inPlace: {} },
  recognise: ({ testCase, transfer }) =>
    testCase.client.proxy === 'plain' && !testCase.client.tls
      ? {
          predicts: ({ rule }) =>
            rule === 'proxy-is-tunnelled' &&
            transfer.events.some((event) => event.is === 'request' && event.route === 'forwarded'),
        }
      : undefined,
};

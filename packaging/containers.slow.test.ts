import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { findTool } from '../harness/targets/tool.ts';
import { copyOfCheckout, offlineTarball, ROOT } from '../testing/checkout.ts';
import { startProgram } from '../testing/cli.ts';
import { type Engine, lacksEngine, startEngine } from '../testing/engine.ts';
import { lacks } from '../testing/needs.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { put } from '../testing/targets.ts';

const MATRIX = ['bookworm-backports', 'trixie'];

describe.skipIf(lacksEngine() || lacks('docker-compose', 'autopkgtest'))('with a real engine', () => {
  let engine: Engine;
  beforeAll(async () => {
    engine = await startEngine();
    await Promise.all(['bookworm', 'trixie'].map(engine.importDebian));
  });
  afterAll(() => engine?.stop());

  /** There is no registry to pull Node's image from, so it is made of this machine's Node, npm and certificates. */
  async function makeNodeImage() {
    const folder = scratchFolder();
    cpSync(process.execPath, join(folder, 'bin/node'));
    cpSync(join(realpathSync(findTool('npm')), '../..'), join(folder, 'npm'), { recursive: true });
    cpSync('/etc/ssl/certs/ca-certificates.crt', join(folder, 'ca.crt'));
    const registry = execFileSync('npm', ['config', 'get', 'registry'], { encoding: 'utf8' }).trim();
    const lines = [
      'FROM debian:bookworm',
      'COPY . /usr/local/',
      'RUN ln -s ../npm/bin/npm-cli.js /usr/local/bin/npm',
      `ENV NODE_EXTRA_CA_CERTS=/usr/local/ca.crt npm_config_registry=${registry} npm_config_audit=false`,
    ];
    put(join(folder, 'Dockerfile'), lines.join('\n'));
    await engine.docker('build', '--network=none', '--tag', 'node:20-bookworm-slim', folder);
  }

  test('docker-compose.yml tests each distribution and serves the merged report on loopback', async () => {
    await makeNodeImage();
    const cwd = copyOfCheckout();
    // This engine has no bridge, so builds use the host's network, and the report is served on it.
    const override = [
      'services:',
      ...['reset', 'trixie'].map((name) => `  ${name}: { build: { network: host } }`),
      // What sid and the backports hold may change on any day. Debian 12's own libcurl has no WebSocket support.
      '  sid: { build: !reset null, image: "debian:bookworm", entrypoint: ["true"] }',
      '  bookworm-backports:',
      '    build: { network: host, args: { INSTALL: "apt-get update; apt-get install -y --no-install-recommends libcurl4" } }',
      '  report:',
      '    { build: { network: host }, network_mode: host, ports: !reset [], environment: { HOST: 127.0.0.1, PORT: 0 } }',
    ];
    const env = { ...engine.env, RUN_OPTIONS: '--only single/**' };
    const compose = (...args) => startProgram('docker-compose', args, { cwd, env });
    const { services } = JSON.parse((await compose('config', '--format', 'json').ended).stdout);
    expect(services.report.ports).toMatchObject([{ host_ip: '127.0.0.1', published: '8080', target: 8080 }]);

    put(join(cwd, 'docker-compose.override.yml'), override.join('\n'));
    // Without BuildKit, builds that run at once would each make the shared stage.
    expect(await compose('build', 'reset').ended).toMatchObject({ status: 0 });
    const { child, ended } = compose('up', '--build');
    let url: string | undefined;
    for await (const line of createInterface({ input: child.stdout })) {
      url = /The report is at (\S+)/.exec(line)?.[1];
      if (url) break;
    }
    child.stdout.resume();
    if (!url) throw new Error(JSON.stringify(await ended));

    const { libraries } = await (await fetch(`${url}results.json`)).json();
    expect(libraries.map(({ target }) => target).sort()).toEqual(MATRIX);
    expect(new Set(libraries.map(({ sha256 }) => sha256)).size).toBe(MATRIX.length);
    const passes = ({ results }) => results.some(({ verdict }) => verdict === 'pass');
    expect(libraries.filter(passes).map(({ target }) => target)).toEqual(['trixie']);
    expect(await (await fetch(url)).text()).toMatch(/^<!doctype html>/i);
    expect((await fetch(`${url}..%2fetc/passwd`)).status).toBe(404);

    expect(await compose('down', '--volumes').ended).toMatchObject({ status: 0 });
    await ended;
    expect(await engine.docker('ps', '--all', '--quiet')).toBe('');
  });

  test("autopkgtest passes on trixie's two flavours, under Debian's own Node", async () => {
    const [source, output, tarball] = [scratchFolder(), scratchFolder(), offlineTarball()];
    cpSync(join(ROOT, 'packaging/autopkgtest'), source, { recursive: true });
    const script = join(source, 'debian/tests/ws-conformance');
    put(script, readFileSync(script, 'utf8').replace('--require', '--shard 1/41 --require'));
    cpSync(tarball, join(source, 'debian/tests', basename(tarball)));
    const args = [
      '--no-built-binaries',
      '--apt-upgrade',
      '--output-dir',
      output,
      `${source}/`,
      '--',
      'docker',
      'debian:trixie',
      '--network=host',
    ];
    const { status, stdout, stderr } = await startProgram('autopkgtest', args, { env: engine.env }).ended;
    expect(status, stdout.slice(-3000) + stderr.slice(-3000)).toBe(0);
    expect(readFileSync(join(output, 'summary'), 'utf8')).toMatch(/^ws-conformance +PASS/);
    const { libraries } = JSON.parse(readFileSync(join(output, 'artifacts/results.json'), 'utf8'));
    expect(libraries.map(({ tls }) => tls.split('/')[0])).toEqual(['OpenSSL', 'GnuTLS']);
  });
});

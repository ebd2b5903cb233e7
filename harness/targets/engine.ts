import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { connect } from 'node:net';
import type { ContainerRuntimeClient } from 'testcontainers';
import { messageOf, UserError } from '../../model/errors.ts';
import { withoutLogins } from '../../model/results/secrets.ts';
import { homeFolder } from './home.ts';
import type { Preparation } from './preparation.ts';

const START_ENGINE =
  'Start Docker, and check that you may use its socket. Podman is found only through DOCKER_HOST: ' +
  'run "systemctl --user start podman.socket", and set DOCKER_HOST=unix://$XDG_RUNTIME_DIR/podman/podman.sock.';

function testcontainersPath(): string {
  try {
    return createRequire(import.meta.url).resolve('testcontainers');
  } catch {
    // Later versions than this do not run on Node 20.
    throw new UserError(
      'docker:IMAGE needs the testcontainers package, which is optional and is not installed',
      'Install it beside this suite: npm install testcontainers@12.0.1 (with --global if the suite is global).',
    );
  }
}

/** Where DOCKER_HOST does not answer, testcontainers goes on to other engines, whose images are not those meant. */
async function checkDockerHost(address: string): Promise<void> {
  try {
    const { protocol, hostname, port, pathname } = new URL(address);
    if (protocol === 'ssh:') throw new Error('ssh:// is not supported');
    const socket = hostname ? connect(Number(port || 2375), hostname.replace(/^\[|\]$/g, '')) : connect(pathname);
    await once(socket, 'connect');
    socket.destroy();
  } catch (error) {
    throw new UserError(
      `no container engine is running at DOCKER_HOST=${withoutLogins(address)}: ${messageOf(error)}`,
      START_ENGINE,
    );
  }
}

async function connectEngine(): Promise<ContainerRuntimeClient> {
  // testcontainers looks for its settings in the home folder, and does not load where there is none.
  if (!homeFolder()) process.env.HOME = '/dev/null';
  const { getContainerRuntimeClient } = await import('testcontainers');
  if (process.env.DOCKER_HOST) await checkDockerHost(process.env.DOCKER_HOST);
  // Inside a container it would pull and run alpine to learn the host's address, which we have no use for.
  if (existsSync('/.dockerenv')) process.env.TESTCONTAINERS_HOST_OVERRIDE ??= '127.0.0.1';
  return getContainerRuntimeClient().catch(() => {
    throw new UserError('no container engine is running', START_ENGINE);
  });
}

/** An engine that has the image, pulled if need be. */
export async function engineWith(image: string, { onNote, signal }: Preparation): Promise<ContainerRuntimeClient> {
  testcontainersPath();
  const client = await connectEngine();
  const inspect = (): Promise<unknown> => client.container.dockerode.getImage(image).inspect();
  try {
    await inspect().catch(async () => {
      onNote?.(`Pulling ${image}`);
      const { ImageName } = await import('testcontainers');
      await Promise.race([client.image.pull(ImageName.fromString(image)), ...(signal ? [once(signal, 'abort')] : [])]);
      await inspect();
    });
  } catch (error) {
    signal?.throwIfAborted();
    throw new UserError(
      `the engine has no image ${image}, and could not pull it: ${messageOf(error).trim()}`,
      'Check the name, or pull or build the image first.',
    );
  }
  return client;
}

const JANITOR = `process.stdin.resume().on('end', async () => {
  const { container } = await require(process.argv[1]).getContainerRuntimeClient();
  await container.getById(process.argv[2]).remove({ force: true, v: true });
});`;

/**
 * Starts a process that removes the named container if ours dies, even of SIGKILL. It does the work of
 * testcontainers' reaper, which needs an image and a network. Gives the function that calls it off.
 */
export function startJanitor(container: string): () => void {
  const janitor = spawn(process.execPath, ['-e', JANITOR, testcontainersPath(), container], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  janitor.on('error', () => {}).unref();
  return () => janitor.kill('SIGKILL');
}

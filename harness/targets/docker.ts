import { randomUUID } from 'node:crypto';
import { constants } from 'node:os';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { type Duplex, PassThrough, type Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import type { ContainerRuntimeClient } from 'testcontainers';
import { messageOf, UserError } from '../../model/errors.ts';
import { OTHER_PLATFORMS } from '../../model/program/program.ts';
import { firstLineFor, type Loading, type Setup, type Target, type WorkerProcess } from '../../model/results/target.ts';
import { engineWith, startJanitor } from './engine.ts';
import { isWithheld } from './launch.ts';
import { nodeLibraries } from './node-libraries.ts';
import type { Preparation } from './preparation.ts';
import { SYSTEM_FOLDERS, systemCandidates } from './system.ts';
import { HOME, sendWorkerFiles } from './worker-files.ts';

type Container = ReturnType<ContainerRuntimeClient['container']['getById']>;

/**
 * The container's first process. It prints what the loader knows, kills the workers that it is told to (the engine
 * cannot signal an exec), and ends with its input, whereupon the engine removes the container.
 */
const KEEPER = `const fs = require('fs');
console.log(JSON.stringify(String(require('child_process').spawnSync('/sbin/ldconfig', ['-p']).stdout)));
require('readline').createInterface({ input: process.stdin }).on('line', (mark) => {
  for (const pid of fs.readdirSync('/proc')) {
    try {
      if (fs.readFileSync('/proc/' + pid + '/environ', 'latin1').includes(mark)) process.kill(Number(pid), 'SIGKILL');
    } catch {}
  }
});`;

const MUSL_LOADER = `/lib/ld-musl-${process.arch === 'x64' ? 'x86_64' : 'aarch64'}.so.1`;

/** The engine sends stdout and stderr over one connection. */
function split(
  container: Container,
  stream: Duplex,
): { stdout: PassThrough; stderr: PassThrough; ended: Promise<void> } {
  const [stdout, stderr] = [new PassThrough(), new PassThrough()];
  container.modem.demuxStream(stream, stdout, stderr);
  const ended = new Promise<void>((resolve) => stream.on('end', resolve).on('close', resolve).on('error', resolve));
  ended.then(() => [stdout.end(), stderr.end()]);
  return { stdout, stderr, ended };
}

async function firstLine(input: Readable): Promise<string | undefined> {
  for await (const line of createInterface({ input })) return line;
  return undefined;
}

async function present(container: Container, paths: string[]): Promise<string[]> {
  const found: string[] = [];
  for (const path of new Set(paths)) {
    await container.infoArchive({ path }).then(
      (response) => found.push(path) && response.resume?.(),
      () => {},
    );
  }
  return found;
}

/** Copies Node and the worker in, with those of Node's libraries that the image lacks, and starts the keeper. */
async function boot(container: Container, image: string): Promise<{ keeper: Duplex; ldconfig: string }> {
  const libraries = new Map(nodeLibraries());
  for (const name of libraries.keys()) {
    if (
      (
        await present(
          container,
          SYSTEM_FOLDERS.map((folder) => join(folder, name)),
        )
      ).length > 0
    )
      libraries.delete(name);
  }
  const musl = (await present(container, [MUSL_LOADER])).length > 0;
  await sendWorkerFiles(libraries, async (tar) => void (await container.putArchive(tar, { path: '/' })));

  const keeper = (await container.attach({
    hijack: true,
    stream: true,
    stdin: true,
    stdout: true,
    stderr: true,
  })) as Duplex;
  const { stdout, stderr } = split(container, keeper);
  const refusal = await container.start().then(() => undefined, messageOf);
  const line = refusal === undefined ? await firstLine(stdout) : undefined;
  if (line !== undefined) return { keeper, ldconfig: JSON.parse(line) };

  const cause = refusal ?? (await text(stderr)).trim().split('\n')[0];
  keeper.destroy();
  throw musl
    ? new UserError(
        `${image} is a musl image, and only glibc images can be tested`,
        `Use a glibc image, such as Debian or Fedora. ${OTHER_PLATFORMS}`,
      )
    : new UserError(
        `this machine's Node does not run in ${image}: ${cause}`,
        `The image needs glibc 2.28 or newer, for ${process.arch}. Node's builds from nodejs.org run in the most images.`,
      );
}

async function startInside(
  container: Container,
  keeper: Duplex,
  library: string,
  setup: Setup,
): Promise<WorkerProcess> {
  const mark = `CURL_WS_WORKER=${randomUUID()}`;
  const exec = await container.exec({
    Cmd: [`${HOME}/node`, `${HOME}/worker.cjs`],
    Env: [mark],
    AttachStdin: true,
    AttachStdout: true,
    AttachStderr: true,
  });
  const stdin = await exec.start({ hijack: true, stdin: true });
  const loading: Loading = { library, preload: setup.preload };
  const args = [`${HOME}/bridge.cjs`, JSON.stringify(loading)];
  stdin.write(firstLineFor({ program: `${HOME}/node`, args, env: setup.env }));
  const { stdout, stderr, ended } = split(container, stdin);
  const exited = ended
    .then(() => exec.inspect())
    .then(
      ({ ExitCode: code }) => {
        // The engine reports a signal as a shell does.
        const [signal] = Object.entries(constants.signals).find(([, number]) => number + 128 === code) ?? [];
        return signal ? { code: null, signal } : { code, signal: null };
      },
      () => ({ code: null, signal: 'SIGKILL' }),
    );
  const kill = (): void => {
    if (keeper.writable) keeper.write(`${mark}\n`);
    // For a worker that has not started yet, which the keeper cannot find.
    stdin.end();
  };
  return { stdin, stdout, stderr, exited, kill };
}

async function findLibrary(
  container: Container,
  image: string,
  ldconfig: string,
  folders: string[],
): Promise<[string, string[]]> {
  const [library, ...others] = await present(container, systemCandidates(ldconfig, folders));
  if (!library) {
    throw new UserError(
      `${image} has no libcurl.so.4`,
      "Install it in the image. If it is in an unusual folder, add that to the image's LD_LIBRARY_PATH.",
    );
  }
  const flavours = [...new Set(others.map((path) => basename(path)))].filter((name) => name !== basename(library));
  return [library, flavours.length > 0 ? [`${library} is tested. The image also has ${flavours.join(', ')}.`] : []];
}

export async function dockerTarget(name: string, image: string, preparation: Preparation): Promise<Target> {
  const client = await engineWith(image, preparation);
  const id = `curl-ws-conformance-${randomUUID()}`;
  const dismissJanitor = startJanitor(id);
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    closing ??= remove(client.container.getById(id)).finally(dismissJanitor);
    return closing;
  };
  try {
    const { Id, Config } = await client.container.dockerode.getImage(image).inspect();
    const variables = new Map((Config?.Env ?? []).map((pair) => pair.split(/=(.*)/s, 2) as [string, string]));
    const folders = (variables.get('LD_LIBRARY_PATH') ?? '').split(':').filter(Boolean);
    const container = await client.container.create({
      name: id,
      Image: Id,
      Entrypoint: [`${HOME}/node`],
      Cmd: ['-e', KEEPER],
      // A name without a value takes the image's variable away.
      Env: [...[...variables.keys()].filter(isWithheld), `LD_LIBRARY_PATH=${[...folders, `${HOME}/lib`].join(':')}`],
      Healthcheck: { Test: ['NONE'] },
      OpenStdin: true,
      StdinOnce: true,
      HostConfig: { AutoRemove: true, NetworkMode: 'none', CapDrop: ['ALL'], LogConfig: { Type: 'none', Config: {} } },
    });
    const { keeper, ldconfig } = await boot(container, image);
    const [library, notes] = await findLibrary(container, image, ldconfig, folders);
    preparation.signal?.throwIfAborted();
    return {
      name,
      notes: [`Image ${Id.slice(0, 19)}.`, ...notes],
      start: (setup = {}) => startInside(container, keeper, library, setup),
      close,
    };
  } catch (error) {
    await close();
    if (error instanceof UserError || preparation.signal?.aborted) throw error;
    throw new UserError(`the engine could not run ${image}: ${messageOf(error).trim()}`, "See the engine's log.");
  }
}

async function remove(container: Container): Promise<void> {
  await container
    .remove({ force: true, v: true })
    // Either it is gone, or the engine is removing it already.
    .catch(() => container.wait({ condition: 'removed' }))
    .catch(() => {});
}

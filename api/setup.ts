// --env and --preload: what the user hands to each library.

import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseTarget } from '../harness/targets/spec.ts';
import { SMALLEST_BUFFER } from '../model/case/buffer-edges.ts';
import { UserError } from '../model/errors.ts';
import { isProgramTarget } from '../model/program/program.ts';
import type { Setup, Target } from '../model/results/target.ts';
import type { Trace } from '../model/trace/trace.ts';
import type { RunOptions } from './run-options.ts';

/** The worker depends on its own values of these. */
const TAKEN = new Map([
  ['LD_LIBRARY_PATH', 'Use --library-path, or set it for the whole command.'],
  ['NODE_OPTIONS', "It would change the suite's own worker."],
]);

const OWN_PROXY =
  'All traffic stays on loopback. A case with "proxy: environment" sets ws_proxy to the suite\'s own proxy.';

/** What curl's own tests set for a debug build. Whoever has one of these set expects it to work. */
const FOR_DEBUG_BUILDS = /^CURL_(WS_(?!CONFORMANCE|WORKER)|DBG_|DEBUG$|MEMDEBUG$|SMALL)/;

export function checkSetup({ env = {}, preload = [], targets = [] }: RunOptions): Setup {
  const kinds = targets.length > 0 ? targets.map((name) => parseTarget(name).is) : ['release'];
  const loadsLibrary = kinds.some((kind) => kind !== 'client');
  for (const [name, value] of Object.entries(env)) {
    if (!/^[A-Za-z_]\w*$/.test(name) || value.includes('\0')) {
      throw new UserError(
        `--env cannot set "${name}"`,
        'A name has letters, digits and underscores, and a value has no NUL.',
      );
    }
    const remedy = loadsLibrary && (/_proxy$/i.test(name) ? OWN_PROXY : TAKEN.get(name));
    if (remedy) throw new UserError(`--env cannot set ${name}`, remedy);
  }
  if (preload.length > 0 && !loadsLibrary) {
    throw new UserError('--preload does nothing for a client program', 'Use --env LD_PRELOAD=LIB.');
  }
  // A bare name is left to the loader, and an image has files of its own.
  const located = preload.map((library) => {
    if (existsSync(library)) return resolve(library);
    if (!library.includes('/') || kinds.includes('docker')) return library;
    throw new UserError(`--preload ${library}: no such file`, 'Give the path of a shared library.');
  });
  return { ...(Object.keys(env).length > 0 && { env }), ...(located.length > 0 && { preload: located }) };
}

/**
 * The judge takes it that no buffer of a few bytes ends a piece. A debug build can be told otherwise, and then a trace
 * must not claim to know where pieces end, or a ping that its buffer splits would pass for a new fault.
 */
export function underSetup(trace: Trace, { env }: Setup): Trace {
  if (!(Number(env?.CURL_WS_CHUNK_SIZE) < SMALLEST_BUFFER)) return trace;
  return { ...trace, transfers: trace.transfers.map(({ readsKnown: _, ...transfer }) => transfer) };
}

/** The target, with every worker of it set up so. */
export function withSetup(target: Target, setup: Setup): Target {
  const names = Object.keys(setup.env ?? {});
  // A program inherits the whole environment.
  const withheld = isProgramTarget(target)
    ? []
    : Object.keys(process.env).filter((name) => FOR_DEBUG_BUILDS.test(name) && !names.includes(name));
  const notes = [
    ...target.notes,
    ...(names.length > 0 ? [`It ran with ${names.map((name) => `${name}=${setup.env?.[name]}`).join(' ')}.`] : []),
    ...withheld.map((name) => `${name} is set, and was withheld from it. To hand it over, add --env ${name}=VALUE.`),
  ];
  return { ...target, notes, start: (_, listener) => target.start(setup, listener) };
}

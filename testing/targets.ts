import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { resolveTargets } from '../api/targets.ts';
import { identify } from '../harness/host/connect.ts';
import type { Preparation } from '../harness/targets/preparation.ts';
import { findTool } from '../harness/targets/tool.ts';
import type { Identity } from '../model/results/results.ts';
import { catalogue } from '../suites/catalogue.ts';
import { scratchFolder } from './scratch.ts';

/** The arguments that make a run short, for a test that is not about the cases. */
export const ONE_CASE: string[] = ['--only', catalogue()[0]?.id ?? ''];

/** What a worker really loads for a target, with the target's notes first. Throws if it cannot load it. */
export async function loaded(name: string, context?: Preparation): Promise<Identity> {
  const [target] = await resolveTargets([name], context);
  if (!target) throw new Error(`${name} gave no target`);
  const identity = await identify(target).finally(target.close);
  return { ...identity, notes: [...target.notes, ...identity.notes] };
}

/** Writes a file, and the folders above it. */
export function put(path: string, content: string | Buffer, mode = 0o644): string {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content, { mode });
  return path;
}

/** A folder for PATH that has these programs and no others. */
export function pathWith(...tools: string[]): string {
  const folder = scratchFolder();
  for (const tool of tools) symlinkSync(findTool(tool) ?? tool, join(folder, tool));
  return folder;
}

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DEFECTS } from '../../judge/defects/index.ts';
import { distFile } from '../../model/package.ts';
import type { Defect } from '../../model/results/defect.ts';

export interface Fault {
  id: string;
  /** The rule that must report it. */
  rule: string;
}

/** The newest release, and two whose known defects could mask a fault. */
export const LAYER_RELEASES = ['8.23.0', '8.12.1', '8.11.1'];

export const layerFile = (name: string): string => join(distFile('cli.js'), '../../testing/detection/layer', name);

export const SOURCES: string[] = readdirSync(layerFile('.'))
  .filter((name) => name.endsWith('.c'))
  .sort()
  .map(layerFile);

const source = SOURCES.map((file) => readFileSync(file, 'utf8')).join('\n');

export const FAULTS: Fault[] = [...source.matchAll(/\bFAULT\("([^"]+)",\s+"([^"]+)"/g)].map(
  ([, id = '', rule = '']) => ({ id, rule }),
);

export const LEGAL_CHANGES: string[] = [...source.matchAll(/\bLEGAL\("([^"]+)"/g)].map(([, id = '']) => id);

const UNCHECKED_101 = ['wrong-accept-ignored', 'wrong-upgrade-accepted', 'unasked-extension-accepted'];
const BUT_UNCHECKED_101 = DEFECTS.filter(({ id }) => !UNCHECKED_101.includes(id));

/** The defects that may excuse a library with this plant. One that checks the 101 claims to have fixed those. */
export const defectsUnder = (plant: string): Defect[] =>
  plant === 'bad-101-refused' || plant.startsWith('check-forgets-') ? BUT_UNCHECKED_101 : DEFECTS;

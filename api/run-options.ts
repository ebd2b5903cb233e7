import type { Case } from '../model/case/case.ts';
import type { Defect } from '../model/results/defect.ts';
import type { Library, Result } from '../model/results/results.ts';

export type Progress =
  /** Something slow or worth knowing, such as a download or what `latest` chose. */
  | { is: 'note'; text: string }
  | { is: 'start'; targets: string[]; cases: number }
  | { is: 'result'; target: string; result: Result }
  | { is: 'library'; library: Library };

export interface RunOptions {
  /** As on the command line. By default, the system libcurl and a few releases. */
  targets?: string[];
  /** By default, the catalogue. */
  cases?: Case[];
  /** Globs over case ids, defects or CVEs. Each must match a case. */
  only?: string[];
  /** Only those of the selected cases that have one of these ids. */
  among?: string[];
  shard?: { index: number; count: number };
  /** Add the slow cases to the catalogue, such as a frame of 5 GiB. */
  slow?: boolean;
  /** Folders in which to look for a library's dependencies. */
  libraryPath?: string[];
  /** Variables to hand to each library, such as CURL_WS_CHUNK_SIZE. */
  env?: Record<string, string>;
  /** Libraries to load first, such as libpython for a libcurl inside a Python extension. */
  preload?: string[];
  /** Judge each library as this release, whatever it calls itself. */
  asVersion?: string;
  /** A git checkout of curl, whose fixes each library must have. By default, the one that a target was built in. */
  source?: string;
  /** Defects or CVEs whose fixes each library has. Those defects fail, and what upstream had with the fix is known. */
  hasFixes?: string[];
  /** By default, the known defects that ship with the suite. */
  defects?: Defect[];
  /** How many workers run at once. By default, one per core, up to 8. */
  jobs?: number;
  /** Aborting ends the run early: it resolves with the finished results, marked partial. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

// The five functions of curl_global_init_mem. They count libcurl's blocks, and fail one allocation on request.
import { makeCallback } from './callback.ts';
import { openLibrary } from './ffi.ts';

// These may be a sanitizer's.
const inProcess = openLibrary('process', '');
const malloc = inProcess('malloc', ['word'], 'word');
const free = inProcess('free', ['word'], 'void');
const realloc = inProcess('realloc', ['word', 'word'], 'word');
const strdup = inProcess('strdup', ['word'], 'word');
const calloc = inProcess('calloc', ['word', 'word'], 'word');

export const allocations = { live: 0, failed: 0 };
let untilFailure = 0;

/** The nth allocation from now fails. With 0, none does. */
export function failAllocation(n: number): void {
  [untilFailure, allocations.failed] = [n, 0];
}

function counted(allocate: () => bigint, isNew = true): bigint {
  if (untilFailure > 0 && --untilFailure === 0) {
    allocations.failed++;
    return 0n;
  }
  const block = allocate();
  if (block && isNew) allocations.live++;
  return block;
}

function release(block: bigint): number {
  if (!block) return 0;
  allocations.live--;
  free(block);
  return 0;
}

/** In the order of that function's arguments. */
export const ALLOCATOR = [
  makeCallback(1, (size) => counted(() => malloc(size))),
  makeCallback(1, release),
  makeCallback(2, (block, size) => (block && !size ? release(block) : counted(() => realloc(block, size), !block))),
  makeCallback(1, (text) => counted(() => strdup(text))),
  makeCallback(2, (count, size) => counted(() => calloc(count, size))),
] as const;

type Fields = Record<string, unknown>;

/** Whether two values would be the same in a file, where neither key order nor an undefined field counts. */
export function sameJson(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false;
  if (Array.isArray(a) || Array.isArray(b)) {
    return Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.every((each, i) => sameJson(each, b[i]));
  }
  for (const key in a) if (!sameJson((a as Fields)[key], (b as Fields)[key])) return false;
  for (const key in b) if ((b as Fields)[key] !== undefined && !Object.hasOwn(a, key)) return false;
  return true;
}

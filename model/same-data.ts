type Data = Record<string, unknown>;

/** Whether two values of JSON's kinds are equal. Node's own comparison takes several times as long. */
export function sameData(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false;
  if (Array.isArray(a) || Array.isArray(b)) {
    return Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.every((each, i) => sameData(each, b[i]));
  }
  for (const key in a) if (!sameData((a as Data)[key], (b as Data)[key])) return false;
  for (const key in b) if (!(key in a)) return false;
  return true;
}
